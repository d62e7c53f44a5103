package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// ZetaFwd is the forward rule for ζ(x, q), the sum of (q+k)^-x.
//
//adprof:rule mathext.Zeta
func ZetaFwd(_ *ad.Tape, x, q float64) float64 {
	return mathext.Zeta(x, q)
}

// ZetaBwd uses ∂ζ/∂q = -x ζ(x+1, q).
func ZetaBwd(_ *ad.Tape, x float64, xb *float64, q float64, qb *float64, seed float64) {
	chain(xb, seed, func() float64 { return zetaByExponent(x, q) })
	chain(qb, seed, func() float64 { return -x * mathext.Zeta(x+1, q) })
}

// zetaByExponent returns ∂ζ/∂x. It sums the first terms, and differentiates the
// Euler-Maclaurin formula for the rest:
//
//	ζ(x, q) = q^-x (q/(x-1) + 1/2 + Σ B(2j)/(2j)! · x (x+1) … (x+2j-2) / q^(2j-1)).
func zetaByExponent(x, q float64) (sum float64) {
	if q <= 0 {
		return math.NaN() // Only whole exponents are allowed there.
	}
	power := math.Pow(q, -x)
	for power > 0 && q < 15+2*x {
		sum -= math.Log(q) * power
		q++
		power = math.Pow(q, -x)
	}
	if power == 0 {
		return sum
	}
	s := nudged(x)
	rest, rising := exact(q)/(s-1)+0.5, s/exact(q)
	for _, b := range [...]complex128{1.0 / 12, -1.0 / 720, 1.0 / 30240, -1.0 / 1209600, 1.0 / 47900160, -691.0 / 1307674368000} {
		rest += b * rising
		rising *= (s + 1) * (s + 2) / exact(q*q)
		s += 2
	}
	return sum + power*(imag(rest)/nudge-math.Log(q)*real(rest))
}
