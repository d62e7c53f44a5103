package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// TrmmFwd is the forward rule for B = alpha op(A) B with a triangular A, which
// may be on the right of B instead.
//
//adprof:rule blas64.Trmm writes(b) needs(a: b, alpha)
func TrmmFwd(t *ad.Tape, side blas.Side, trans blas.Transpose, alpha float64, a blas64.Triangular, b blas64.General) {
	general(b).push(t)
	blas64.Trmm(side, trans, alpha, a, b)
}

// TrmmBwd adds alpha·Bb B' for the old B to the adjoint of op(A), and then
// multiplies Bb by alpha·op(A)'.
func TrmmBwd(t *ad.Tape, side blas.Side, trans blas.Transpose, alpha float64, alphab *float64, a blas64.Triangular, ab []float64, b blas64.General, bb []float64) {
	general(b).pop(t)
	if general(b).in(bb).isZero() {
		return
	}
	a.N = orderBeside(side, b)
	addTriangularFactor(newWorkspace(t), side, trans, alpha, triangular(a).in(ab), matrixIn(b, bb), b)
	blas64.Trmm(side, flip(trans), 1, a, matrixIn(b, bb))
	reverseScaling(alpha, alphab, general(b), bb)
}

// TrsmFwd is the forward rule for B = alpha op(A)^-1 B with a triangular A,
// which may be on the right of B instead.
//
//adprof:rule blas64.Trsm writes(b) needs(a: a, b, alpha; b: a)
func TrsmFwd(t *ad.Tape, side blas.Side, trans blas.Transpose, alpha float64, a blas64.Triangular, b blas64.General) {
	general(b).push(t)
	blas64.Trsm(side, trans, alpha, a, b)
}

// TrsmBwd reverses the solve and then the scaling.
func TrsmBwd(t *ad.Tape, side blas.Side, trans blas.Transpose, alpha float64, alphab *float64, a blas64.Triangular, ab []float64, b blas64.General, bb []float64) {
	if !general(b).in(bb).isZero() {
		a.N = orderBeside(side, b)
		reverseTriangularSolve(newWorkspace(t), side, trans, a, ab, b, matrixIn(b, bb))
	}
	general(b).pop(t)
	reverseScaling(alpha, alphab, general(b), bb)
}

// reverseTriangularSolve reverses X = op(A)^-1 X, given the new X. It solves
// with op(A)' for Xb, and then the adjoint of op(A) loses Xb X'.
func reverseTriangularSolve(w *workspace, side blas.Side, trans blas.Transpose, a blas64.Triangular, ab []float64, x, xb blas64.General) {
	if side == blas.Left {
		solveTriangle(w, flip(trans), a, xb)
	} else {
		blas64.Trsm(side, flip(trans), 1, a, xb)
	}
	addTriangularFactor(w, side, trans, -1, triangular(a).in(ab), xb, x)
}

// addTriangularFactor adds to Ab its share of Y = alpha op(A) X. The adjoint of
// op(A) gains alpha·Yb X', or alpha·X' Yb if A is on the right.
func addTriangularFactor(w *workspace, side blas.Side, trans blas.Transpose, alpha float64, ab region, yb, x blas64.General) {
	if (side == blas.Left) == (trans == blas.NoTrans) {
		ab.addProduct(w, side, alpha, yb, x)
	} else {
		ab.addProduct(w, side, alpha, x, yb)
	}
}

// orderBeside returns the order of a square matrix on the given side of B.
func orderBeside(side blas.Side, b blas64.General) int {
	if side == blas.Left {
		return b.Rows
	}
	return b.Cols
}
