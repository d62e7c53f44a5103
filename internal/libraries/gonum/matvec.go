package gonum

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// GemvFwd is the forward rule for y = alpha op(A) x + beta y.
//
//adprof:rule blas64.Gemv writes(y) needs(a: x, alpha; x: a, alpha)
func GemvFwd(t *ad.Tape, trans blas.Transpose, alpha float64, a blas64.General, x blas64.Vector, beta float64, y blas64.Vector) {
	newProduct(trans, general(a), x, y).push(t)
	blas64.Gemv(trans, alpha, a, x, beta, y)
}

// GemvBwd multiplies yb by op(A)'.
func GemvBwd(t *ad.Tape, trans blas.Transpose, alpha float64, alphab *float64, a blas64.General, ab []float64, x blas64.Vector, xb []float64, beta float64, betab *float64, y blas64.Vector, yb []float64) {
	newProduct(trans, general(a), x, y).reverse(t, alpha, alphab, ab, xb, beta, betab, yb, func(u, v blas64.Vector) {
		blas64.Gemv(flip(trans), 1, a, u, 1, v)
	})
}

// GbmvFwd is the forward rule for y = alpha op(A) x + beta y with a banded A.
//
//adprof:rule blas64.Gbmv writes(y) needs(a: x, alpha; x: a, alpha)
func GbmvFwd(t *ad.Tape, trans blas.Transpose, alpha float64, a blas64.Band, x blas64.Vector, beta float64, y blas64.Vector) {
	newProduct(trans, band(a), x, y).push(t)
	blas64.Gbmv(trans, alpha, a, x, beta, y)
}

// GbmvBwd multiplies yb by op(A)'.
func GbmvBwd(t *ad.Tape, trans blas.Transpose, alpha float64, alphab *float64, a blas64.Band, ab []float64, x blas64.Vector, xb []float64, beta float64, betab *float64, y blas64.Vector, yb []float64) {
	newProduct(trans, band(a), x, y).reverse(t, alpha, alphab, ab, xb, beta, betab, yb, func(u, v blas64.Vector) {
		blas64.Gbmv(flip(trans), 1, a, u, 1, v)
	})
}

// SymvFwd is the forward rule for y = alpha A x + beta y with a symmetric A.
//
//adprof:rule blas64.Symv writes(y) needs(a: x, alpha; x: a, alpha)
func SymvFwd(t *ad.Tape, alpha float64, a blas64.Symmetric, x blas64.Vector, beta float64, y blas64.Vector) {
	newProduct(blas.NoTrans, symmetric(a), x, y).push(t)
	blas64.Symv(alpha, a, x, beta, y)
}

// SymvBwd multiplies yb by A.
func SymvBwd(t *ad.Tape, alpha float64, alphab *float64, a blas64.Symmetric, ab []float64, x blas64.Vector, xb []float64, beta float64, betab *float64, y blas64.Vector, yb []float64) {
	newProduct(blas.NoTrans, symmetric(a), x, y).reverse(t, alpha, alphab, ab, xb, beta, betab, yb, func(u, v blas64.Vector) {
		blas64.Symv(1, a, u, 1, v)
	})
}

// SbmvFwd is the forward rule for y = alpha A x + beta y with a symmetric, banded A.
//
//adprof:rule blas64.Sbmv writes(y) needs(a: x, alpha; x: a, alpha)
func SbmvFwd(t *ad.Tape, alpha float64, a blas64.SymmetricBand, x blas64.Vector, beta float64, y blas64.Vector) {
	newProduct(blas.NoTrans, symmetricBand(a), x, y).push(t)
	blas64.Sbmv(alpha, a, x, beta, y)
}

// SbmvBwd multiplies yb by A.
func SbmvBwd(t *ad.Tape, alpha float64, alphab *float64, a blas64.SymmetricBand, ab []float64, x blas64.Vector, xb []float64, beta float64, betab *float64, y blas64.Vector, yb []float64) {
	newProduct(blas.NoTrans, symmetricBand(a), x, y).reverse(t, alpha, alphab, ab, xb, beta, betab, yb, func(u, v blas64.Vector) {
		blas64.Sbmv(1, a, u, 1, v)
	})
}

// SpmvFwd is the forward rule for y = alpha A x + beta y with a symmetric, packed A.
//
//adprof:rule blas64.Spmv writes(y) needs(a: x, alpha; x: a, alpha)
func SpmvFwd(t *ad.Tape, alpha float64, a blas64.SymmetricPacked, x blas64.Vector, beta float64, y blas64.Vector) {
	newProduct(blas.NoTrans, symmetricPacked(a), x, y).push(t)
	blas64.Spmv(alpha, a, x, beta, y)
}

// SpmvBwd multiplies yb by A.
func SpmvBwd(t *ad.Tape, alpha float64, alphab *float64, a blas64.SymmetricPacked, ab []float64, x blas64.Vector, xb []float64, beta float64, betab *float64, y blas64.Vector, yb []float64) {
	newProduct(blas.NoTrans, symmetricPacked(a), x, y).reverse(t, alpha, alphab, ab, xb, beta, betab, yb, func(u, v blas64.Vector) {
		blas64.Spmv(1, a, u, 1, v)
	})
}

// A product holds the operands of y = alpha op(A) x + beta y.
type product struct {
	trans blas.Transpose
	a     region
	x, y  blas64.Vector
}

// newProduct takes the lengths of x and y from A, as gonum does. If A is empty,
// gonum does not even scale y.
func newProduct(trans blas.Transpose, a region, x, y blas64.Vector) product {
	y.N, x.N = swapIf(trans, a.rows, a.cols)
	if x.N == 0 {
		y.N = 0
	}
	return product{trans, a, x, y}
}

func (p product) push(t *ad.Tape) {
	elements(p.y).push(t)
}

// reverse pops y and propagates its adjoint. With v = op(A)' yb, which addBack
// adds to its second argument, xb gains alpha·v and alphab gains x'v. The
// adjoint of op(A) gains alpha·yb x'.
func (p product) reverse(t *ad.Tape, alpha float64, alphab *float64, ab, xb []float64, beta float64, betab *float64, yb []float64, addBack func(u, v blas64.Vector)) {
	elements(p.y).pop(t)
	if elements(p.y).in(yb).isZero() {
		return
	}
	seed := vectorIn(p.y, yb)
	if xb != nil || alphab != nil {
		v := vector(newWorkspace(t).floats(p.x.N))
		addBack(seed, v)
		if alphab != nil {
			*alphab += blas64.Dot(p.x, v)
		}
		if xb != nil {
			blas64.Axpy(alpha, v, vectorIn(p.x, xb))
		}
	}
	left, right := swapIf(p.trans, seed, p.x)
	p.a.in(ab).addOuter(alpha, left, right)
	reverseScaling(beta, betab, elements(p.y), yb)
}
