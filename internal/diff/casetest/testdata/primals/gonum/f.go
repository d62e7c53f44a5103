// Package p calls gonum: assembly kernels that have rules, and Go code that lies in the module cache.
package p

import (
	"fmt"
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
	s += kernels(x)
	return s + functions.Gaussian{}.Func(x[:3]) + functions.Beale{}.Func(x[2:]) + distuv.Normal{Mu: x[0], Sigma: x[1]}.LogProb(x[2])
}

var results []float64

// State has every value that the library gave in kernels, which the sweeps must match to the bit.
func State() string { return fmt.Sprint(results) }

// kernels calls each function that has a stand-in, at lengths that take each way through its assembly.
func kernels(x []float64) (sum float64) {
	results = make([]float64, 0, 2048)
	for _, n := range []int{0, 1, 3, 8, 21} {
		a, b, c := make([]float64, n), make([]float64, n), make([]float64, n+1)
		for i := range n {
			a[i], b[i] = 1+math.Sin(x[i%4]*float64(i+1))/3, 1+math.Cos(x[(i+1)%4]*float64(i+2))/7
		}
		dst := c[:n]
		note(floats.AddTo(dst, a, b)...)
		note(floats.SubTo(dst, a, b)...)
		note(floats.MulTo(dst, a, b)...)
		note(floats.DivTo(dst, a, b)...)
		note(floats.ScaleTo(dst, x[0], a)...)
		note(floats.CumSum(dst, a)...)
		note(floats.CumProd(dst, a)...)
		note(floats.AddScaledTo(dst, a, x[1], b)...)
		// In place, and with a source that lies ahead of the destination.
		floats.AddScaled(dst, x[2], c[1:])
		floats.Mul(dst, c[1:])
		floats.Add(dst, dst)
		floats.Sub(dst, a)
		floats.Div(dst, b)
		floats.Scale(x[3], dst)
		floats.AddConst(x[0], dst)
		note(floats.CumSum(dst, dst)...)
		note(floats.CumProd(b, b)...)
		note(floats.Sum(a), floats.SumCompensated(a), floats.Dot(a, b))
		for _, order := range []float64{1, 2, 0.5, 3 * x[1], 1100, math.Inf(1)} {
			note(floats.Norm(floats.ScaleTo(dst, 0.74, a), order), floats.Distance(a, b, order))
		}
	}
	note(floats.Norm(floats.ScaleTo(make([]float64, 4), 1e200, x), 2)/1e200, floats.Norm(make([]float64, 2), 2))
	for _, v := range results {
		sum += math.Log1p(v * v)
	}
	return sum
}

func note(values ...float64) { results = append(results, values...) }
