// Package p exercises a fixed-point loop that never overwrites its state, and runs until that stands still.
package p

import "math"

var X = []float64{0.7, 0.4}

func relax(u, x []float64) []float64 {
	return []float64{math.Cos(u[1]+x[0]) / 2, math.Exp(u[0]*u[1]) * x[1] / 2}
}

func F(x []float64) float64 {
	u := []float64{0, 0}
	// $AD FP-LOOP "u"
	for moved := 1.0; moved > 0; {
		next := relax(u, x)
		moved = math.Abs(next[0]-u[0]) + math.Abs(next[1]-u[1])
		u = next
	}
	return u[0] * u[1]
}
