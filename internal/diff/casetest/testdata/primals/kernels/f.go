// Package p has kernels of one type. Its marked loop runs only one, and the others could not be run again.
package p

import (
	"fmt"
	"io"
	"math"

	"example.com/m/kernels/grid"
)

var X = []float64{0.7, 1.3, 0.4}

type kernel = func(u []float64, a float64)

func twice(k kernel, u []float64, a float64) {
	k(u, a)
	k(u, a/2)
}

func F(x []float64) float64 {
	u, rate := []float64{x[0], x[1]}, x[2]
	grid.Refine(2)
	twice(grid.Smooth, u, rate)
	twice(func(u []float64, a float64) {
		fmt.Fprintln(io.Discard, "starting")
		u[1] *= a + rate
	}, u, x[0])
	decay := func(u []float64, a float64) { u[0], u[1] = u[1], math.Sin(u[0]*rate+a) }
	// $AD BINOMIAL-CKP 5 2
	for range 5 {
		grid.Apply(decay, u, x[1])
	}
	grid.Refine(1)
	return u[0] * u[1]
}
