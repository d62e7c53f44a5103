package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// RegIncBetaFwd is the forward rule for the regularized incomplete beta function I(x; a, b).
//
//adprof:rule mathext.RegIncBeta
func RegIncBetaFwd(_ *ad.Tape, a, b, x float64) float64 {
	return mathext.RegIncBeta(a, b, x)
}

// RegIncBetaBwd uses the density of the beta distribution for ∂I/∂x.
func RegIncBetaBwd(_ *ad.Tape, a float64, ab *float64, b float64, bb *float64, x float64, xb *float64, seed float64) {
	reverseBetaShapes(a, ab, b, bb, x, seed)
	chain(xb, seed, func() float64 { return betaDensity(a, b, x) })
}

// InvRegIncBetaFwd is the forward rule for the x at which I(x; a, b) = y.
//
//adprof:rule mathext.InvRegIncBeta
func InvRegIncBetaFwd(_ *ad.Tape, a, b, y float64) float64 {
	return mathext.InvRegIncBeta(a, b, y)
}

// InvRegIncBetaBwd solves dy = ∂I/∂a da + ∂I/∂b db + ∂I/∂x dx for dx.
func InvRegIncBetaBwd(_ *ad.Tape, a float64, ab *float64, b float64, bb *float64, y float64, yb *float64, seed float64) {
	if seed == 0 {
		return
	}
	x := mathext.InvRegIncBeta(a, b, y)
	seed /= betaDensity(a, b, x)
	accumulate(yb, seed)
	reverseBetaShapes(a, ab, b, bb, x, -seed)
}

// betaDensity returns ∂I/∂x = x^(a-1) (1-x)^(b-1) / B(a, b).
func betaDensity(a, b, x float64) float64 {
	return math.Exp(timesLog(a-1, math.Log(x)) + timesLog(b-1, math.Log1p(-x)) - mathext.Lbeta(a, b))
}

// reverseBetaShapes passes the seed of I to a and b, by the logarithmic derivatives of
//
//	I = x^a (1-x)^b Γ(a+b) / (Γ(a+1) Γ(b)) / betaFraction(a, b, x).
//
// For a large x it uses I(x; a, b) = 1 - I(1-x; b, a), which converges faster.
func reverseBetaShapes(a float64, ab *float64, b float64, bb *float64, x, seed float64) {
	if x == 0 || x == 1 || ab == nil && bb == nil {
		return
	}
	logX, logRest := math.Log(x), math.Log1p(-x)
	if x > (a+1)/(a+b+2) {
		a, ab, b, bb = b, bb, a, ab
		x, logX, logRest, seed = 1-x, logRest, logX, -seed
	}
	seed *= mathext.RegIncBeta(a, b, x)
	chain(ab, seed, func() float64 {
		fraction := logSlope(func(terms int) complex128 { return betaFraction(nudged(a), exact(b), exact(x), terms) })
		return logX + digammaRise(a+1, b) - 1/(a+b) - fraction
	})
	chain(bb, seed, func() float64 {
		fraction := logSlope(func(terms int) complex128 { return betaFraction(exact(a), nudged(b), exact(x), terms) })
		return logRest + digammaRise(b, a) - fraction
	})
}

// betaFraction returns 1 + d(1)/(1 + d(2)/(1 + …)), for some pairs of the terms
//
//	d(2m+1) = -(a+m) (a+b+m) x / ((a+2m) (a+2m+1))
//	d(2m+2) = (m+1) (b-m-1) x / ((a+2m+1) (a+2m+2)).
func betaFraction(a, b, x complex128, pairs int) complex128 {
	f := complex128(1)
	for k := pairs - 1; k >= 0; k-- {
		m := exact(float64(k))
		f = 1 + (m+1)/(a+2*m+1)*(b-m-1)/(a+2*m+2)*x/f
		f = 1 - (a+m)/(a+2*m)*(a+b+m)/(a+2*m+1)*x/f
	}
	return f
}
