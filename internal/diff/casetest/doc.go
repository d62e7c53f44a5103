// Package casetest tests the differentiator from end to end: it differentiates whole programs, builds them,
// and judges their gradients by finite differences and by reference values, under several schedules.
//
// Each folder of testdata/cases, testdata/primals and testdata/faults is one program. To run a few:
//
//	CASES=regexp go test -short ./internal/diff/casetest
package casetest
