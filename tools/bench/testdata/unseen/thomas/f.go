// Package p diffuses heat through a wall by implicit steps, each solved by Thomas's algorithm.
package p

import "math"

const cells, steps = 500, 300

var X = func() []float64 {
	x := make([]float64, cells+1)
	for i := range x {
		x[i] = 2 + math.Cos(0.02*float64(i))
	}
	return x
}()

type tridiagonal struct{ lower, diagonal, upper, scratch []float64 }

func (m *tridiagonal) solve(u []float64) {
	n := len(u)
	pivot := m.diagonal[0]
	u[0] /= pivot
	for i := 1; i < n; i++ {
		m.scratch[i] = m.upper[i-1] / pivot
		pivot = m.diagonal[i] - m.lower[i]*m.scratch[i]
		u[i] = (u[i] - m.lower[i]*u[i-1]) / pivot
	}
	for i := n - 2; i >= 0; i-- {
		u[i] -= m.scratch[i+1] * u[i+1]
	}
}

func F(k []float64) float64 {
	m := &tridiagonal{make([]float64, cells), make([]float64, cells), make([]float64, cells), make([]float64, cells)}
	for i := range cells {
		m.lower[i], m.diagonal[i], m.upper[i] = -k[i], 1+k[i]+k[i+1], -k[i+1]
	}
	u := make([]float64, cells)
	for range steps {
		u[0] += k[0]
		m.solve(u)
	}
	return u[10] + u[40]
}
