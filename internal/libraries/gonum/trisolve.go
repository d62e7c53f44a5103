package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	ad "github.com/adprof/adprof/runtime"
)

// TrtrsFwd is the forward rule for B = op(A)^-1 B with a triangular A.
//
//adprof:rule lapack64.Trtrs writes(b) needs(a: a, b; b: a)
func TrtrsFwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, b blas64.General) (ok bool) {
	b.Rows = a.N
	general(b).push(t)
	ok = lapack64.Trtrs(trans, a, b)
	t.PushBool(ok)
	return ok
}

// TrtrsBwd reverses the solve. If A is singular, B was left alone, and the
// result jumps with A.
func TrtrsBwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, ab []float64, b blas64.General, bb []float64) {
	b.Rows = a.N
	switch ok := t.PopBool(); {
	case general(b).in(bb).isZero():
	case ok:
		reverseTriangularSolve(newWorkspace(t), blas.Left, trans, a, ab, b, matrixIn(b, bb))
	default:
		undefined(triangular(a).in(ab))
	}
	general(b).pop(t)
}

// TbtrsFwd is the forward rule for B = op(A)^-1 B with a triangular, banded A.
//
//adprof:rule lapack64.Tbtrs writes(b) needs(a: a, b; b: a)
func TbtrsFwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, b blas64.General) (ok bool) {
	b.Rows = a.N
	general(b).push(t)
	ok = lapack64.Tbtrs(trans, a, b)
	t.PushBool(ok)
	return ok
}

// TbtrsBwd is TrtrsBwd for a banded A.
func TbtrsBwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, ab []float64, b blas64.General, bb []float64) {
	b.Rows = a.N
	switch ok := t.PopBool(); {
	case general(b).in(bb).isZero():
	case ok:
		for j := range b.Cols {
			reverseBandSolve(trans, a, ab, columnOf(b, j), columnOf(matrixIn(b, bb), j))
		}
	default:
		undefined(triangularBand(a).in(ab))
	}
	general(b).pop(t)
}

// reverseBandSolve is reverseTriangularSolve for a banded A and one column.
func reverseBandSolve(trans blas.Transpose, a blas64.TriangularBand, ab []float64, x, xb blas64.Vector) {
	blas64.Tbsv(flip(trans), a, xb)
	left, right := swapIf(trans, xb, x)
	triangularBand(a).in(ab).addOuter(-1, left, right)
}
