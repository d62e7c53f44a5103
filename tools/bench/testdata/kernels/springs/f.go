// Package p lets a sheet of masses and springs sag, with arrays for vectors and a generic grid from another package.
package p

import (
	"math"

	"example.com/m/springs/grid"
)

const n, steps, dt = 24, 100, 0.01

type vec [3]float64

var X = func() []float64 {
	x := make([]float64, n*n)
	for i := range x {
		x[i] = 50 + 10*math.Sin(float64(i))
	}
	return x
}()

func axpy(a float64, x, y vec) vec {
	for k := range y {
		y[k] += a * x[k]
	}
	return y
}

func length(v vec) float64 {
	s := 0.0
	for k := 0; k < 3; k++ {
		s += v[k] * v[k]
	}
	return math.Sqrt(s)
}

func spring(force, from, to vec, stiffness float64) vec {
	d := axpy(-1, from, to)
	l := length(d)
	return axpy(stiffness*(l-1)/l, d, force)
}

func step(pos, vel *grid.Of[vec], stiffness []float64) {
	for i := 1; i < n-1; i++ {
		for j := 1; j < n-1; j++ {
			p, k := pos.At(i, j), stiffness[i*n+j]
			f := vec{0, 0, -1}
			f = spring(f, p, pos.At(i-1, j), k)
			f = spring(f, p, pos.At(i+1, j), k)
			f = spring(f, p, pos.At(i, j-1), k)
			f = spring(f, p, pos.At(i, j+1), k)
			vel.Set(i, j, axpy(dt, f, vel.At(i, j)))
		}
	}
	for i := range n {
		for j := range n {
			pos.Set(i, j, axpy(dt, vel.At(i, j), pos.At(i, j)))
		}
	}
}

func F(x []float64) float64 {
	pos, vel := grid.New[vec](n, n), grid.New[vec](n, n)
	for i := range n {
		for j := range n {
			pos.Set(i, j, vec{1.1 * float64(i), 1.1 * float64(j), 0})
		}
	}
	for range steps {
		step(pos, vel, x)
	}
	sag := 0.0
	for i := range n {
		sag += pos.At(i, n/2)[2]
	}
	return sag
}
