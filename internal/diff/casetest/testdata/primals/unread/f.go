// Package p has a loop that does not use a reference to the memory that it writes. That reference later leads elsewhere.
package p

import "math"

var X = []float64{0.3, 0.7, 0.5, 0.9, -0.2, 0.6}

type model struct {
	u, probe []float64
}

func (m *model) step(gen int) {
	for i, v := range m.u {
		m.u[i] = math.Sin(v + m.u[gen])
	}
}

func F(x []float64) float64 {
	m := &model{u: make([]float64, len(x))}
	copy(m.u, x)
	m.probe = m.u
	// $AD BINOMIAL-CKP 6 3
	for gen := 0; gen < 6; gen++ {
		m.step(gen)
	}
	m.probe = m.u[4:]
	return m.probe[0] + m.probe[1]
}
