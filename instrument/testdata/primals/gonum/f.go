// Package p calls gonum: assembly kernels that have rules, and Go code that lies in the module cache.
package p

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"
	"gonum.org/v1/gonum/stat/distuv"
)

var X = []float64{0.7, 1.2, 0.4, 1.5}

func F(x []float64) float64 {
	y, z := make([]float64, 4), []float64{1, 2, 3, 4}
	floats.AddScaledTo(y, x, x[0], z)
	floats.Mul(y, y)
	floats.Div(floats.CumSum(z, x), y)
	floats.Scale(floats.Dot(x, z), z)
	floats.AddConst(floats.Norm(y, 2)/9, z)
	floats.Sub(z, floats.CumProd(y, floats.MulTo(y, x, x)))
	s := floats.Sum(z) + floats.Prod(x)*floats.Max(z) + floats.LogSumExp(y) + floats.Distance(x, z, 3)*floats.Norm(z, math.Inf(1))
	for _, f := range []interface{ Func([]float64) float64 }{functions.ExtendedRosenbrock{}, functions.Wood{}, functions.Trigonometric{}} {
		s += f.Func(x) / 100
	}
	return s + functions.Gaussian{}.Func(x[:3]) + functions.Beale{}.Func(x[2:]) + distuv.Normal{Mu: x[0], Sigma: x[1]}.LogProb(x[2])
}
