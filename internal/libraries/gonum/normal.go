package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// NormalQuantileFwd is the forward rule for the quantile z of the standard normal distribution.
//
//adprof:rule mathext.NormalQuantile
func NormalQuantileFwd(_ *ad.Tape, p float64) float64 {
	return mathext.NormalQuantile(p)
}

// NormalQuantileBwd divides by the density at z.
func NormalQuantileBwd(_ *ad.Tape, p float64, pb *float64, seed float64) {
	chain(pb, seed, func() float64 {
		z := mathext.NormalQuantile(p)
		return math.Sqrt(2*math.Pi) * math.Exp(z*z/2)
	})
}
