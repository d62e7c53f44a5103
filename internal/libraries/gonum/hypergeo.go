package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// HypergeoFwd is the forward rule for Gauss's hypergeometric function F(a, b; c; z).
//
//adprof:rule mathext.Hypergeo
func HypergeoFwd(_ *ad.Tape, a, b, c, z float64) float64 {
	return mathext.Hypergeo(a, b, c, z)
}

// HypergeoBwd uses ∂F/∂z = a b/c · F(a+1, b+1; c+1; z), and the series for the rest.
func HypergeoBwd(_ *ad.Tape, a float64, ab *float64, b float64, bb *float64, c float64, cb *float64, z float64, zb *float64, seed float64) {
	chain(ab, seed, func() float64 { return imag(gauss(nudged(a), exact(b), exact(c), z)) / nudge })
	chain(bb, seed, func() float64 { return imag(gauss(exact(a), nudged(b), exact(c), z)) / nudge })
	chain(cb, seed, func() float64 { return imag(gauss(exact(a), exact(b), nudged(c), z)) / nudge })
	chain(zb, seed, func() float64 {
		// Near z = 1, the series has more correct digits than gonum's value.
		f := real(gauss(exact(a+1), exact(b+1), exact(c+1), z))
		if math.IsNaN(f) {
			f = mathext.Hypergeo(a+1, b+1, c+1, z)
		}
		return a * b / c * f
	})
}

// gauss returns F for parameters of which one may be nudged. For a negative z
// it uses F(a, b; c; z) = (1-z)^-a F(a, c-b; c; z/(z-1)).
func gauss(a, b, c complex128, z float64) complex128 {
	if pole := real(c) <= 0 && real(c) == math.Floor(real(c)); pole || z >= 1 {
		return complex(math.NaN(), math.NaN())
	}
	if z >= 0 {
		return hypergeoSeries(a, b, c, z)
	}
	if real(b) > real(a) {
		a, b = b, a // Fewer terms change sign this way.
	}
	power := math.Pow(1-z, -real(a))
	return complex(power, -power*imag(a)*math.Log1p(-z)) * hypergeoSeries(a, c-b, c, z/(z-1))
}

// hypergeoSeries sums the series of F for 0 <= z < 1. It returns NaN if z is too
// close to 1 for that, or if the terms cancel to fewer than nine digits.
func hypergeoSeries(a, b, c complex128, z float64) complex128 {
	size := func(v complex128) float64 { return math.Abs(real(v)) + math.Abs(imag(v))/nudge }
	// Until the factors have all turned positive, small terms may grow again.
	steady := max(0, -real(a), -real(b), -real(c))
	sum, term, largest := complex128(1), complex128(1), 1.0
	for k := 0.0; k < mostTerms && largest <= math.MaxFloat64; k++ {
		n := exact(k)
		term *= (a + n) * (b + n) / (c + n) * exact(z/(k+1))
		sum += term
		largest = max(largest, size(term))
		if k > steady && size(term) <= 1e-17*(1-z)*size(sum) {
			if largest > 1e6*size(sum) {
				break
			}
			return sum
		}
	}
	return complex(math.NaN(), math.NaN())
}
