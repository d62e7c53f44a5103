package gonum

import (
	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// DotFwd is the forward rule for x'y.
//
//adprof:rule blas64.Dot needs(x: y; y: x)
func DotFwd(_ *ad.Tape, x, y blas64.Vector) float64 {
	return blas64.Dot(x, y)
}

// DotBwd adds seed·y to xb and seed·x to yb.
func DotBwd(_ *ad.Tape, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, seed float64) {
	if xb != nil {
		blas64.Axpy(seed, y, vectorIn(x, xb))
	}
	if yb != nil {
		blas64.Axpy(seed, x, vectorIn(y, yb))
	}
}

// Nrm2Fwd is the forward rule for the Euclidean norm.
//
//adprof:rule blas64.Nrm2 needs(x)
func Nrm2Fwd(_ *ad.Tape, x blas64.Vector) float64 {
	return blas64.Nrm2(x)
}

// Nrm2Bwd adds seed·x/|x| to xb. It divides first, since 1/|x| may overflow.
func Nrm2Bwd(_ *ad.Tape, x blas64.Vector, xb []float64, seed float64) {
	if xb == nil || seed == 0 {
		return
	}
	norm := blas64.Nrm2(x)
	if norm == 0 {
		return
	}
	for i := range x.N {
		xb[i*x.Inc] += seed * (x.Data[i*x.Inc] / norm)
	}
}

// AsumFwd is the forward rule for the sum of magnitudes.
//
//adprof:rule blas64.Asum needs(x)
func AsumFwd(_ *ad.Tape, x blas64.Vector) float64 {
	return blas64.Asum(x)
}

// AsumBwd adds the seed, with the sign of each element, to that element's adjoint.
func AsumBwd(_ *ad.Tape, x blas64.Vector, xb []float64, seed float64) {
	if xb == nil || seed == 0 {
		return
	}
	for i := range x.N {
		xb[i*x.Inc] += seed * slopeOfAbs(x.Data[i*x.Inc])
	}
}

// slopeOfAbs returns the derivative of |x|, which is taken to be 0 at zero.
func slopeOfAbs(x float64) float64 {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return x // It is zero or NaN.
}
