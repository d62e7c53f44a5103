package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// TrmvFwd is the forward rule for x = op(A) x with a triangular A.
//
//adprof:rule blas64.Trmv writes(x) needs(a: x)
func TrmvFwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Trmv(trans, a, x)
}

// TrmvBwd multiplies xb by op(A)'.
func TrmvBwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, ab []float64, x blas64.Vector, xb []float64) {
	reverseTriangularProduct(t, trans, triangular(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Trmv(flip(trans), a, v) })
}

// TbmvFwd is the forward rule for x = op(A) x with a triangular, banded A.
//
//adprof:rule blas64.Tbmv writes(x) needs(a: x)
func TbmvFwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Tbmv(trans, a, x)
}

// TbmvBwd multiplies xb by op(A)'.
func TbmvBwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, ab []float64, x blas64.Vector, xb []float64) {
	reverseTriangularProduct(t, trans, triangularBand(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Tbmv(flip(trans), a, v) })
}

// TpmvFwd is the forward rule for x = op(A) x with a triangular, packed A.
//
//adprof:rule blas64.Tpmv writes(x) needs(a: x)
func TpmvFwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularPacked, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Tpmv(trans, a, x)
}

// TpmvBwd multiplies xb by op(A)'.
func TpmvBwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularPacked, ab []float64, x blas64.Vector, xb []float64) {
	reverseTriangularProduct(t, trans, triangularPacked(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Tpmv(flip(trans), a, v) })
}

// reverseTriangularProduct reverses x = op(A) x. The adjoint of op(A) gains
// xb x' for the old x, and then back multiplies xb by op(A)'.
func reverseTriangularProduct(t *ad.Tape, trans blas.Transpose, ab region, x blas64.Vector, xb []float64, back func(blas64.Vector)) {
	x.N = ab.rows
	elements(x).pop(t)
	if elements(x).in(xb).isZero() {
		return
	}
	left, right := swapIf(trans, vectorIn(x, xb), x)
	ab.addOuter(1, left, right)
	back(vectorIn(x, xb))
}

// TrsvFwd is the forward rule for x = op(A)^-1 x with a triangular A.
//
//adprof:rule blas64.Trsv writes(x) needs(a: a, x; x: a)
func TrsvFwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Trsv(trans, a, x)
}

// TrsvBwd solves with op(A)' for xb.
func TrsvBwd(t *ad.Tape, trans blas.Transpose, a blas64.Triangular, ab []float64, x blas64.Vector, xb []float64) {
	reverseSubstitution(t, trans, triangular(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Trsv(flip(trans), a, v) })
}

// TbsvFwd is the forward rule for x = op(A)^-1 x with a triangular, banded A.
//
//adprof:rule blas64.Tbsv writes(x) needs(a: a, x; x: a)
func TbsvFwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Tbsv(trans, a, x)
}

// TbsvBwd solves with op(A)' for xb.
func TbsvBwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularBand, ab []float64, x blas64.Vector, xb []float64) {
	reverseSubstitution(t, trans, triangularBand(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Tbsv(flip(trans), a, v) })
}

// TpsvFwd is the forward rule for x = op(A)^-1 x with a triangular, packed A.
//
//adprof:rule blas64.Tpsv writes(x) needs(a: a, x; x: a)
func TpsvFwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularPacked, x blas64.Vector) {
	x.N = a.N
	elements(x).push(t)
	blas64.Tpsv(trans, a, x)
}

// TpsvBwd solves with op(A)' for xb.
func TpsvBwd(t *ad.Tape, trans blas.Transpose, a blas64.TriangularPacked, ab []float64, x blas64.Vector, xb []float64) {
	reverseSubstitution(t, trans, triangularPacked(a).in(ab), x, xb, func(v blas64.Vector) { blas64.Tpsv(flip(trans), a, v) })
}

// reverseSubstitution reverses x = op(A)^-1 x. First back solves with op(A)'
// for xb, and then the adjoint of op(A) loses xb x' for the new x.
func reverseSubstitution(t *ad.Tape, trans blas.Transpose, ab region, x blas64.Vector, xb []float64, back func(blas64.Vector)) {
	x.N = ab.rows
	if !elements(x).in(xb).isZero() {
		back(vectorIn(x, xb))
		left, right := swapIf(trans, vectorIn(x, xb), x)
		ab.addOuter(-1, left, right)
	}
	elements(x).pop(t)
}
