package main

import (
	"math"
	"testing"

	ad "github.com/adprof/adprof/runtime"
)

func TestGradientAgainstFiniteDifferences(t *testing.T) {
	const n, h = 6, 1e-6
	m := newModel(n)
	observed := m.observe(mound(n, 0.2), 2)
	s, sb := mound(n, 0.05), newState(n*n)
	for c := range s.u {
		s.u[c], s.v[c] = 0.1*math.Sin(float64(c)), 0.1*math.Cos(float64(3*c))
	}
	if got, want := m.gradient(ad.NewTape(), s.clone(), sb, observed), m.run(s.clone(), observed); got != want {
		t.Errorf("the forward sweep gives %v, the primal %v", got, want)
	}
	for _, field := range [][2][]float64{{s.h, sb.h}, {s.u, sb.u}, {s.v, sb.v}} {
		for c, x := range field[0] {
			field[0][c] = x + h
			above := m.run(s.clone(), observed)
			field[0][c] = x - h
			below := m.run(s.clone(), observed)
			field[0][c] = x
			if want := (above - below) / (2 * h); math.Abs(field[1][c]-want) > 1e-8 {
				t.Errorf("cell %d: got %v, want %v", c, field[1][c], want)
			}
		}
	}
}
