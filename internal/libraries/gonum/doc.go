// Package gonum holds the derivative rules for gonum's blas64, lapack64 and
// mathext. adprof copies a rule, with the helpers that it uses, into the code
// that it generates.
//
// A rule is a pair of functions under a directive:
//
//	//adprof:rule blas64.Axpy writes(y) needs(x: alpha)
//	func AxpyFwd(t *ad.Tape, alpha float64, x, y blas64.Vector)
//	func AxpyBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64)
//
// AxpyFwd pushes the elements that Axpy may overwrite and then calls it.
// AxpyBwd pops them and propagates the adjoints. Each parameter that has floats
// is followed by its adjoint, which has the same layout and is nil if the
// argument is passive. A seed for each float result comes last.
//
// # Directives
//
//	writes(y)        y is written, and its old values may flow on
//	sets(y)          y is written, and its old values flow into nothing
//	scratch(work)    the contents of work mean nothing before or after the call
//	needs(a, b)      the backward function reads a and b as the forward one left them
//	needs(x: alpha)  it reads x only if alpha is active
//
// The backward function may read any other parameter only after popping into
// it. A function without a derivative has a line in effects.go instead.
//
// # Points without a derivative
//
// A rule gives NaN or an infinity, or panics, where there is no derivative and
// the adjoint that arrives is not zero. The norms are the exception: as in
// users' code, the slope at zero is 0, and terms that tie share theirs.
//
// # Limits on this package
//
// The code must build in its users' modules. It keeps to Go 1.22, and has no
// package-level variables, goroutines or reflection. The rules for blas64 use
// no package of gonum but blas and blas64, and those for mathext only mathext.
// Only rules have names that end in Fwd or Bwd.
//
// In the comments, A' is the transpose of A, Ab is its adjoint, op(A) is A or
// A' as a flag chooses, and <A, B> is the sum of the elementwise products.
package gonum
