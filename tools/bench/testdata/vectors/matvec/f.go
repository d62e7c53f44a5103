// Package p runs a recurrent layer for ten steps.
package p

import "math"

const n = 300

var X = func() []float64 {
	x := make([]float64, n*n+n)
	for i := range x {
		x[i] = math.Sin(float64(i*i%101)) / 10
	}
	return x
}()

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func F(x []float64) float64 {
	v := x[n*n:]
	for range 10 {
		w := make([]float64, n)
		for i := range w {
			w[i] = math.Tanh(dot(x[i*n:(i+1)*n], v))
		}
		v = w
	}
	return dot(v, v)
}
