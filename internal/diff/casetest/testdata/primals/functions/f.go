// Package p has function values of every kind.
package p

import "math"

var X = []float64{0.7, -1.2, 0.4, 1.5}

type spring struct{ k float64 }

func (s spring) force(x float64) float64 { return -s.k * x * x }
func (s *spring) soften(x float64) float64 {
	s.k *= math.Cos(x)
	return s.k
}

type law interface{ force(x float64) float64 }

type wrapped struct{ law }

var softplus = func(x float64) float64 { return math.Log1p(math.Exp(x)) }

func cube[T ~float64](x T) T { return x * x * x }

func scaler(k float64) func(float64) float64 {
	calls := 0.0
	return func(x float64) float64 {
		calls++
		k *= 1.1
		return k * x * calls
	}
}

func compose(f, g func(float64) float64) func(float64) float64 {
	return func(x float64) float64 { return f(g(x)) }
}

func pull[L law](l L, x float64) float64 { return l.force(x) }

func apply[T any](f func(T) T, v T) T { return f(v) }

func mapped[A, B any](s []A, f func(A) B) []B {
	out := make([]B, len(s))
	for i, v := range s {
		out[i] = f(v)
	}
	return out
}

func turn(u []float64) []float64 { return []float64{u[0] * u[1], u[2]} }

// ofSlices gives generic code function values that take slices, where it has only a type parameter.
func ofSlices(x []float64) float64 {
	return mapped([][]float64{x, apply(turn, x)}, func(row []float64) float64 { return row[0] * row[1] })[1]
}

func F(x []float64) float64 {
	s := spring{x[0]}
	var l law = wrapped{s}
	fs := []func(float64) float64{math.Sin, softplus, cube[float64], s.force, s.soften, l.force, compose(scaler(x[1]), math.Tanh)}
	for i := range 2 {
		fs = append(fs, func(v float64) float64 { return v*x[i] + s.k })
	}
	y := x[2]
	for range 2 {
		for _, f := range fs {
			y = math.Sin(y + apply(f, y))
		}
	}
	var power func(v float64, n int) float64
	power = func(v float64, n int) float64 {
		if n == 0 {
			return x[3]
		}
		return v * power(v, n-1)
	}
	square := func(i int) float64 { return x[i] * x[i] }
	return ofSlices(x) + power(y, 3) + square(1)*spring.force(s, y) + pull(s, y) + pull(&s, x[1]) + pull(l, y)
}
