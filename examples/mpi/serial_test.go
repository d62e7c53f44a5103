package main_test

import (
	"math"
	"slices"
	"testing"
)

// serial returns the impurity of a whole grid and its gradient. It shares no code
// with the example, and has no halos, no messages and nothing that adprof wrote.
func serial(initial []float64, nx, steps int) (impurity float64, gradient []float64) {
	const timeStep, diffusion = 0.1, 1.5
	n := len(initial)
	field := func(value func(c int) float64) []float64 {
		f := make([]float64, n)
		for c := range f {
			f[c] = value(c)
		}
		return f
	}
	mean := func(f []float64) (sum float64) {
		for _, v := range f {
			sum += v
		}
		return sum / float64(n)
	}
	laplacian := func(f []float64, c int) float64 {
		row := c - c%nx
		return f[(c+nx)%n] + f[(c+n-nx)%n] + f[row+(c+1)%nx] + f[row+(c+nx-1)%nx] - 4*f[c]
	}

	history, u := [][]float64{}, initial
	for range steps {
		drive := field(func(c int) float64 { return u[c] - u[c]*u[c]*u[c] })
		meanDrive := mean(drive)
		history = append(history, u)
		u = field(func(c int) float64 { return u[c] + timeStep*(drive[c]-meanDrive+diffusion*laplacian(u, c)) })
	}
	impurity = mean(field(func(c int) float64 { return (1 - u[c]*u[c]) * (1 - u[c]*u[c]) }))

	// The Laplacian is its own transpose, and so is taking away the mean.
	g := field(func(c int) float64 { return -4 * u[c] * (1 - u[c]*u[c]) / float64(n) })
	for _, u := range slices.Backward(history) {
		meanG := mean(g)
		g = field(func(c int) float64 {
			return g[c] + timeStep*((1-3*u[c]*u[c])*(g[c]-meanG)+diffusion*laplacian(g, c))
		})
	}
	return impurity, g
}

// relativeError returns the largest difference, as a share of the largest value that is wanted.
func relativeError(got, want []float64) float64 {
	var difference, largest float64
	for c := range want {
		difference, largest = max(difference, math.Abs(got[c]-want[c])), max(largest, math.Abs(want[c]))
	}
	return difference / largest
}

func TestSerialGradientAgreesWithFiniteDifferences(t *testing.T) {
	const nx, ny, steps, h = 7, 6, 20, 1e-5
	initial := make([]float64, nx*ny)
	for c := range initial {
		initial[c] = 0.2 + 0.5*math.Sin(float64(c*c))
	}
	moved := func(c int, by float64) float64 {
		x := slices.Clone(initial)
		x[c] += by
		impurity, _ := serial(x, nx, steps)
		return impurity
	}
	var slopes []float64
	for c := range initial {
		slopes = append(slopes, (moved(c, h)-moved(c, -h))/(2*h))
	}
	if _, gradient := serial(initial, nx, steps); !(relativeError(gradient, slopes) < 1e-8) {
		t.Errorf("the gradient is %v, and finite differences give %v", gradient, slopes)
	}
}
