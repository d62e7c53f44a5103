// Package p has binomial loops of every form.
package p

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

var X = []float64{0.3, -0.7, 0.5, 0.9}

type model struct {
	u, next []float64
	time    float64
	slots   int
}

type law interface{ rate(u float64) float64 }

type cubic struct{ c float64 }

func (l cubic) rate(u float64) float64 { return -l.c * u * u * u }

func (m *model) step(l law, k int) {
	for i := range m.u {
		m.next[i] = m.u[i] + 0.1*l.rate(m.u[(i+k)%len(m.u)]) + 0.01*math.Sin(m.time)
	}
	m.u, m.next = m.next, m.u
	m.time += m.u[0]
}

func swapped(x []float64, n int) float64 {
	m := &model{u: append([]float64(nil), x...), next: make([]float64, len(x)), slots: 3}
	var l law = cubic{x[0]}
	misfit := 0.0
	// $AD BINOMIAL-CKP n+1 m.slots
	for k := 0; k < n; k++ {
		m.step(l, k)
		misfit += l.rate(m.u[1]) * float64(k)
	}
	return misfit + floats.Dot(m.u, m.u)
}

func advanced(u []float64) []float64 {
	v := make([]float64, len(u))
	for i := range u {
		v[i] = math.Sin(u[i]) + 0.2*u[(i+1)%len(u)]
	}
	return v
}

// allocating passes new memory from each step to the next.
func allocating(x []float64) float64 {
	u, older := x, x
	for range 11 { // $AD BINOMIAL-CKP 11 2
		u, older = advanced(u), u
		floats.AddScaled(u, 0.1, older)
	}
	return u[0] * older[2]
}

func leaving(x []float64, last int) (float64, int) {
	s, k := x[0], x[1]
	damp := func(v float64) float64 { return v * math.Cos(k*v) }
rows:
	for row := range 3 {
		// $AD BINOMIAL-CKP 100 3
		for i := 0; ; i++ {
			s = damp(s) + x[2]*0.1
			switch {
			case i == 1:
				continue
			case i == 9 && row == 0:
				continue rows
			case i == last && row == 2:
				return s * s, i
			case i == 6 && row == 1:
				s *= s
				continue rows
			}
			s *= x[3]
		}
	}
	return s, 0
}

func going(n *int) bool {
	*n--
	return *n >= 0
}

func conditions(x []float64) float64 {
	s, left := x[1], 7
	// $AD BINOMIAL-CKP 7 2
	for going(&left) {
		s = math.Tanh(s + x[left%4])
	}
	// $AD BINOMIAL-CKP len(x) 1
	for i, v := range x {
		if s *= v + 1; i == 2 {
			break
		}
	}
	// $AD BINOMIAL-CKP 50 4
	for t := 0.0; t < 1; t += 0.09 {
		s += t * math.Sin(s)
	}
	return s
}

// inLiteral has its loop twice in the sweeps: taped, and in the function value.
func inLiteral(x []float64) float64 {
	orbit := func(s float64) float64 {
		// $AD BINOMIAL-CKP 5 2
		for range 5 {
			s = math.Sin(s) + 0.1
		}
		return s
	}
	return orbit(x[0]) * orbit(2)
}

func F(x []float64) float64 {
	a, _ := leaving(x, 0)
	b, i := leaving(x, 12)
	return swapped(x, 13) + swapped(x, 0) + swapped(x, 1) + allocating(x) + a + b*float64(i) + conditions(x) + inLiteral(x)
}
