// Package model is ordinary Go, whose sweeps call much of the runtime.
package model

import "math"

type shape interface{ area() float64 }

type disc struct{ r float64 }

func (d disc) area() float64 { return d.r * math.Abs(d.r) }

// grown hands out memory.
func grown(x []float64) []float64 {
	u := make([]float64, 2)
	copy(u, x)
	return append(u, x[0]*x[1])
}

func apply(f func(float64) float64, a float64) float64 { return f(a) }

// square is an external.
func square(u []float64) { u[0] *= u[0] }

func F(x []float64) float64 {
	u := grown(x)
	k := x[1]
	u[1] = apply(func(a float64) float64 { return a * k }, u[1])
	// $AD BINOMIAL-CKP 5 2
	for range 5 {
		u[1] = math.Sin(u[1] * u[2])
	}
	square(u)
	// $AD CHECKPOINT-START
	u[0] *= u[1]
	// $AD CHECKPOINT-END
	var s shape = disc{u[0]}
	z := 0.0
	// $AD FP-LOOP "z"
	for range 60 {
		z = math.Cos(z) * x[0]
	}
	return z * s.area()
}
