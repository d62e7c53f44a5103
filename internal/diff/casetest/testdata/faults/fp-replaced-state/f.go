// Package p exercises a fixed-point loop that updates its state in place and then replaces it, until it stands still.
package p

import "math"

var X = []float64{0.5, 0.25}

func relax(u []float64) []float64 {
	return []float64{math.Cos(u[1]) / 4, u[0] * u[1] / 4}
}

func F(x []float64) float64 {
	u := []float64{0, 0}
	// $AD FP-LOOP "u"
	for moved := 1.0; moved > 0; {
		u0, u1 := u[0], u[1]
		u[0] += x[0]
		u[1] += x[1]
		u = relax(u)
		moved = math.Abs(u[0]-u0) + math.Abs(u[1]-u1)
	}
	return u[0] * u[1]
}
