package gonum

import (
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// CopyFwd is the forward rule for y = x.
//
//adprof:rule blas64.Copy sets(y)
func CopyFwd(t *ad.Tape, x, y blas64.Vector) {
	elements(y).push(t)
	blas64.Copy(x, y)
}

// CopyBwd moves yb to xb. The vectors may overlap: Copy reads all of x first if
// both increments are 1, and otherwise goes element by element.
func CopyBwd(t *ad.Tape, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64) {
	elements(y).pop(t)
	switch {
	case xb == nil || yb == nil:
		elements(y).in(yb).fill(0)
	case x.Inc == 1 && y.Inc == 1:
		moved := newWorkspace(t).gather(vectorIn(y, yb))
		clear(yb[:y.N])
		blas64.Axpy(1, moved, vectorIn(x, xb))
	default:
		for i := y.N - 1; i >= 0; i-- {
			moved := take(yb, index(y, i))
			xb[index(x, i)] += moved
		}
	}
}

// take returns an element of an adjoint, which may be nil, and clears it.
func take(adjoint []float64, i int) (v float64) {
	if adjoint != nil {
		v, adjoint[i] = adjoint[i], 0
	}
	return v
}

// SwapFwd is the forward rule for x, y = y, x.
//
//adprof:rule blas64.Swap writes(x, y)
func SwapFwd(t *ad.Tape, x, y blas64.Vector) {
	elements(x).push(t)
	elements(y).push(t)
	blas64.Swap(x, y)
}

// SwapBwd exchanges the adjoints, from the last to the first in case they overlap.
func SwapBwd(t *ad.Tape, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64) {
	elements(y).pop(t)
	elements(x).pop(t)
	if xb == nil || yb == nil {
		elements(x).in(xb).fill(0)
		elements(y).in(yb).fill(0)
		return
	}
	x.Inc, y.Inc = -x.Inc, -y.Inc
	blas64.Swap(vectorIn(x, xb), vectorIn(y, yb))
}

// AxpyFwd is the forward rule for y += alpha x.
//
//adprof:rule blas64.Axpy writes(y) needs(x: alpha)
func AxpyFwd(t *ad.Tape, alpha float64, x, y blas64.Vector) {
	elements(y).push(t)
	blas64.Axpy(alpha, x, y)
}

// AxpyBwd adds x'yb to alphab and alpha·yb to xb. It pops first, since x may be y.
func AxpyBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64) {
	elements(y).pop(t)
	if elements(y).in(yb).isZero() {
		return
	}
	if alphab != nil {
		*alphab += blas64.Dot(x, vectorIn(y, yb))
	}
	if xb != nil {
		blas64.Axpy(alpha, vectorIn(y, yb), vectorIn(x, xb))
	}
}

// ScalFwd is the forward rule for x *= alpha.
//
//adprof:rule blas64.Scal writes(x)
func ScalFwd(t *ad.Tape, alpha float64, x blas64.Vector) {
	elements(x).push(t)
	blas64.Scal(alpha, x)
}

// ScalBwd adds x'xb to alphab and scales xb.
func ScalBwd(t *ad.Tape, alpha float64, alphab *float64, x blas64.Vector, xb []float64) {
	elements(x).pop(t)
	reverseScaling(alpha, alphab, elements(x), xb)
}

// reverseScaling propagates the adjoints of X *= alpha, given the old X.
func reverseScaling(alpha float64, alphab *float64, x region, xb []float64) {
	x = x.joined()
	if x.in(xb).isZero() {
		return
	}
	if alphab != nil {
		*alphab += x.in(xb).dot(x)
	}
	x.in(xb).scale(alpha)
}
