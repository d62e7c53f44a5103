// Package p is the squared norm of a product of two matrices.
package p

import "math"

const n = 120

var X = func() []float64 {
	x := make([]float64, 2*n*n)
	for i := range x {
		x[i] = math.Sin(float64(i*i%101)) / 10
	}
	return x
}()

func multiply(c, a, b []float64) {
	for i := range n {
		for k := range n {
			for j := range n {
				c[i*n+j] += a[i*n+k] * b[k*n+j]
			}
		}
	}
}

func F(x []float64) (sum float64) {
	c := make([]float64, n*n)
	multiply(c, x[:n*n], x[n*n:])
	for _, v := range c {
		sum += v * v
	}
	return sum
}
