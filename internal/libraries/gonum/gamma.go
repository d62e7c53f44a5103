package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// GammaIncRegFwd is the forward rule for the regularized incomplete gamma function P(a, x).
//
//adprof:rule mathext.GammaIncReg
func GammaIncRegFwd(_ *ad.Tape, a, x float64) float64 {
	return mathext.GammaIncReg(a, x)
}

// GammaIncRegBwd uses the density of the gamma distribution for ∂P/∂x.
func GammaIncRegBwd(_ *ad.Tape, a float64, ab *float64, x float64, xb *float64, seed float64) {
	chain(ab, seed, func() float64 { return gammaByShape(a, x) })
	chain(xb, seed, func() float64 { return gammaDensity(a, x) })
}

// GammaIncRegCompFwd is the forward rule for Q(a, x) = 1 - P(a, x).
//
//adprof:rule mathext.GammaIncRegComp
func GammaIncRegCompFwd(_ *ad.Tape, a, x float64) float64 {
	return mathext.GammaIncRegComp(a, x)
}

// GammaIncRegCompBwd negates the derivatives of P.
func GammaIncRegCompBwd(_ *ad.Tape, a float64, ab *float64, x float64, xb *float64, seed float64) {
	chain(ab, -seed, func() float64 { return gammaByShape(a, x) })
	chain(xb, -seed, func() float64 { return gammaDensity(a, x) })
}

// GammaIncRegInvFwd is the forward rule for the x at which P(a, x) = y.
//
//adprof:rule mathext.GammaIncRegInv
func GammaIncRegInvFwd(_ *ad.Tape, a, y float64) float64 {
	return mathext.GammaIncRegInv(a, y)
}

// GammaIncRegInvBwd solves dy = ∂P/∂a da + ∂P/∂x dx for dx.
func GammaIncRegInvBwd(_ *ad.Tape, a float64, ab *float64, y float64, yb *float64, seed float64) {
	x := mathext.GammaIncRegInv(a, y)
	chain(ab, seed, func() float64 { return gammaQuantileByShape(a, x) })
	chain(yb, seed, func() float64 { return 1 / gammaDensity(a, x) })
}

// GammaIncRegCompInvFwd is the forward rule for the x at which Q(a, x) = y.
//
//adprof:rule mathext.GammaIncRegCompInv
func GammaIncRegCompInvFwd(_ *ad.Tape, a, y float64) float64 {
	return mathext.GammaIncRegCompInv(a, y)
}

// GammaIncRegCompInvBwd solves -dy = ∂P/∂a da + ∂P/∂x dx for dx.
func GammaIncRegCompInvBwd(_ *ad.Tape, a float64, ab *float64, y float64, yb *float64, seed float64) {
	x := mathext.GammaIncRegCompInv(a, y)
	chain(ab, seed, func() float64 { return gammaQuantileByShape(a, x) })
	chain(yb, -seed, func() float64 { return 1 / gammaDensity(a, x) })
}

// gammaDensity returns ∂P/∂x = x^(a-1) e^-x / Γ(a).
func gammaDensity(a, x float64) float64 {
	if math.IsInf(x, 1) {
		return 0
	}
	logGamma, _ := math.Lgamma(a)
	return math.Exp(timesLog(a-1, math.Log(x)) - x - logGamma)
}

// gammaQuantileByShape returns dx/da at a constant P.
func gammaQuantileByShape(a, x float64) float64 {
	if x == 0 {
		return 0
	}
	return -gammaByShape(a, x) / gammaDensity(a, x)
}

// gammaByShape returns ∂P/∂a, from the logarithmic derivative of one of
//
//	P = x^a e^-x / Γ(a+1) · (1 + x/(a+1) (1 + x/(a+2) (1 + …)))
//	Q = x^a e^-x / Γ(a) / (x+1-a + 1(a-1)/(x+3-a + 2(a-2)/(x+5-a + …))).
func gammaByShape(a, x float64) float64 {
	if x == 0 || math.IsInf(x, 1) {
		return 0
	}
	s, z := nudged(a), exact(x)
	if x < a+1 {
		series := logSlope(func(terms int) (f complex128) {
			for k := terms; k > 0; k-- {
				f = 1 + f*z/(s+exact(float64(k)))
			}
			return f
		})
		return mathext.GammaIncReg(a, x) * (math.Log(x) - psi(a+1) + series)
	}
	fraction := logSlope(func(terms int) (f complex128) {
		for k := terms; k > 0; k-- {
			n := exact(float64(k))
			f = n * (s - n) / (z - s + 2*n + 1 + f)
		}
		return z - s + 1 + f
	})
	return -mathext.GammaIncRegComp(a, x) * (math.Log(x) - psi(a) - fraction)
}
