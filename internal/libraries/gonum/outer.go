package gonum

import (
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// GerFwd is the forward rule for A += alpha x y'.
//
//adprof:rule blas64.Ger writes(a) needs(x: y, alpha; y: x, alpha)
func GerFwd(t *ad.Tape, alpha float64, x, y blas64.Vector, a blas64.General) {
	general(a).push(t)
	blas64.Ger(alpha, x, y, a)
}

// GerBwd reverses one outer product.
func GerBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, a blas64.General, ab []float64) {
	general(a).pop(t)
	reverseOuter(alpha, alphab, x, xb, y, yb, general(a).in(ab))
}

// SyrFwd is the forward rule for A += alpha x x' with a symmetric A.
//
//adprof:rule blas64.Syr writes(a) needs(x: x, alpha)
func SyrFwd(t *ad.Tape, alpha float64, x blas64.Vector, a blas64.Symmetric) {
	symmetric(a).push(t)
	blas64.Syr(alpha, x, a)
}

// SyrBwd reverses an outer product whose factors are both x.
func SyrBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, a blas64.Symmetric, ab []float64) {
	symmetric(a).pop(t)
	reverseOuter(alpha, alphab, x, xb, x, xb, symmetric(a).in(ab))
}

// SprFwd is the forward rule for A += alpha x x' with a symmetric, packed A.
//
//adprof:rule blas64.Spr writes(a) needs(x: x, alpha)
func SprFwd(t *ad.Tape, alpha float64, x blas64.Vector, a blas64.SymmetricPacked) {
	symmetricPacked(a).push(t)
	blas64.Spr(alpha, x, a)
}

// SprBwd reverses an outer product whose factors are both x.
func SprBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, a blas64.SymmetricPacked, ab []float64) {
	symmetricPacked(a).pop(t)
	reverseOuter(alpha, alphab, x, xb, x, xb, symmetricPacked(a).in(ab))
}

// Syr2Fwd is the forward rule for A += alpha (x y' + y x') with a symmetric A.
//
//adprof:rule blas64.Syr2 writes(a) needs(x: y, alpha; y: x, alpha)
func Syr2Fwd(t *ad.Tape, alpha float64, x, y blas64.Vector, a blas64.Symmetric) {
	symmetric(a).push(t)
	blas64.Syr2(alpha, x, y, a)
}

// Syr2Bwd reverses the two outer products.
func Syr2Bwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, a blas64.Symmetric, ab []float64) {
	symmetric(a).pop(t)
	reverseOuter(alpha, alphab, x, xb, y, yb, symmetric(a).in(ab))
	reverseOuter(alpha, alphab, y, yb, x, xb, symmetric(a).in(ab))
}

// Spr2Fwd is the forward rule for A += alpha (x y' + y x') with a symmetric, packed A.
//
//adprof:rule blas64.Spr2 writes(a) needs(x: y, alpha; y: x, alpha)
func Spr2Fwd(t *ad.Tape, alpha float64, x, y blas64.Vector, a blas64.SymmetricPacked) {
	symmetricPacked(a).push(t)
	blas64.Spr2(alpha, x, y, a)
}

// Spr2Bwd reverses the two outer products.
func Spr2Bwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, a blas64.SymmetricPacked, ab []float64) {
	symmetricPacked(a).pop(t)
	reverseOuter(alpha, alphab, x, xb, y, yb, symmetricPacked(a).in(ab))
	reverseOuter(alpha, alphab, y, yb, x, xb, symmetricPacked(a).in(ab))
}

// reverseOuter reverses A += alpha x y' on the stored elements of A: xb gains
// alpha·Ab y, yb gains alpha·Ab' x, and alphab gains x' Ab y.
func reverseOuter(alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, ab region) {
	if ab.isZero() {
		return
	}
	x.N, y.N = ab.rows, ab.cols
	for i := range ab.rows {
		first, row := ab.row(i)
		ix := index(x, i)
		if xb != nil || alphab != nil {
			sum := blas64.Dot(vector(row), part(y, first, len(row)))
			if alphab != nil {
				*alphab += x.Data[ix] * sum
			}
			if xb != nil {
				xb[ix] += alpha * sum
			}
		}
		if yb != nil {
			blas64.Axpy(alpha*x.Data[ix], vector(row), part(vectorIn(y, yb), first, len(row)))
		}
	}
}
