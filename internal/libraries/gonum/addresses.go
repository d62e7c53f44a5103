package gonum

// Package mat compares addresses, to see whether two matrices overlap.
//
//adprof:effects mat.offset
//adprof:effects mat.offsetComplex
