package p

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// These functions use what is new in gonum v0.17.

func NoncentralT(x []float64) float64 {
	d, central := distuv.NoncentralT{Nu: 4 + x[0], Mu: 1 + x[1]}, distuv.NoncentralT{Nu: 4, Mu: x[1]}
	// LogProb loses digits near 0, so the finite differences need long steps there.
	return blend(d.CDF(1+x[2]), d.LogProb(1+x[3]), d.CDF(x[4]), d.LogProb(math.Sin(100*x[5])), d.Quantile(0.3+x[6]), central.CDF(1+x[7]))
}

func Hypergeometric(x []float64) float64 { return mathext.Hypergeo(1+x[0], 2, 3+x[1], x[2]) }

func Dilogarithm(x []float64) (sum float64) {
	for _, at := range []float64{-1, 0, 0.5} {
		v := mathext.Li2(complex(at+x[0], x[1]))
		sum += blend(real(v), imag(v))
	}
	return sum
}

func Wasserstein(x []float64) float64 {
	return stat.WassersteinDistance(near(x, 0, 0.5, 3), near(x[3:], 2, 4), nil, nil)
}
