package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// DigammaFwd is the forward rule for ψ(x).
//
//adprof:rule mathext.Digamma
func DigammaFwd(_ *ad.Tape, x float64) float64 {
	return mathext.Digamma(x)
}

// DigammaBwd uses ψ'(x) = ζ(2, x), and ψ'(x) + ψ'(1-x) = (π/sin πx)² for a negative x.
func DigammaBwd(_ *ad.Tape, x float64, xb *float64, seed float64) {
	chain(xb, seed, func() float64 {
		if x > 0 {
			return mathext.Zeta(2, x)
		}
		pole := math.Pi / math.Sin(math.Pi*(x-math.Round(x)))
		return pole*pole - mathext.Zeta(2, 1-x)
	})
}

// From here on, digammaTail is good to the last digit.
const asymptotic = 20

// psi returns ψ(x) for a positive x, to more digits than mathext.Digamma does.
func psi(x float64) (sum float64) {
	for ; x < asymptotic; x++ {
		sum -= 1 / x
	}
	return sum + math.Log(x) - 0.5/x - digammaTail(x)
}

// digammaRise returns ψ(x+d) - ψ(x) for positive arguments, without the
// cancellation that a small d would cause.
func digammaRise(x, d float64) (sum float64) {
	for ; x < asymptotic; x++ {
		sum += d / x / (x + d)
	}
	return sum + math.Log1p(d/x) + 0.5*d/x/(x+d) + (digammaTail(x) - digammaTail(x+d))
}

// digammaTail returns log x - 1/(2x) - ψ(x), by its asymptotic series.
func digammaTail(x float64) float64 {
	u := 1 / (x * x)
	return u * (1.0/12 - u*(1.0/120-u*(1.0/252-u*(1.0/240-u/132))))
}
