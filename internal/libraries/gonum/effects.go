package gonum

// These functions have no rule. Each line says what the function writes, so
// that adprof can allow it wherever its arguments are passive.

// An index has no derivative.
//
//adprof:effects blas64.Iamax

// The modified Givens rotations change their form and scale from point to point.
//
//adprof:effects blas64.Rotm writes(x, y)
//adprof:effects blas64.Rotmg

// The condition numbers are only estimates.
//
//adprof:effects lapack64.Gecon scratch(work, iwork)
//adprof:effects lapack64.Pbcon scratch(work, iwork)
//adprof:effects lapack64.Pocon scratch(work, iwork)
//adprof:effects lapack64.Trcon scratch(work, iwork)

// These decompositions have derivatives at most points, but no rule yet.
//
//adprof:effects lapack64.Geev writes(a) sets(wr, wi, vl, vr) scratch(work)
//adprof:effects lapack64.Ggsvd3 writes(a, b) sets(alpha, beta, u, v, q, iwork) scratch(work)
