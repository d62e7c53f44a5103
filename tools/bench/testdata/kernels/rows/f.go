// Package p relaxes a nonlinear Poisson problem in place, with a call for each row that is handed the whole grid.
package p

import "math"

const n, sweeps = 128, 30

var X = func() []float64 {
	x := make([]float64, n*n)
	for i := range x {
		x[i] = math.Sin(0.003 * float64(i))
	}
	return x
}()

func relaxRow(u, source []float64, i int) {
	for j := 1; j < n-1; j++ {
		k := i*n + j
		mean := 0.25 * (u[k-1] + u[k+1] + u[k-n] + u[k+n])
		u[k] = mean + 0.01*(source[k]-mean*mean)
	}
}

func F(x []float64) float64 {
	u := make([]float64, n*n)
	for range sweeps {
		for i := 1; i < n-1; i++ {
			relaxRow(u, x, i)
		}
	}
	sum := 0.0
	for _, v := range u {
		sum += v * v
	}
	return sum
}
