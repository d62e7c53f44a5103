// Package p has fragments of every form.
package p

import "math"

var X = []float64{0.3, -0.7, 0.5, 0.9}

func square(u []float64) {
	for i := range u {
		u[i] *= u[i] + 0.5
	}
}

func declaring(x []float64) float64 {
	// $AD CHECKPOINT-START
	u := make([]float64, len(x))
	var count int
	s, unused := 1.0, 2.0
	for i := range x {
		if u[i] = math.Exp(x[i]) * unused; i == 1 {
			continue
		}
		s *= u[i]
		count++
	}
	p := &s
	// $AD CHECKPOINT-END
	square(u)
	*p *= u[count]
	return s
}

func F(x []float64) float64 {
	s := declaring(x)
	for i := range 3 {
		// $AD CHECKPOINT-START
		// $AD CHECKPOINT-START
		square(x)
		s = math.Sin(s) * x[i]
		// $AD CHECKPOINT-END
		if s > 0 {
			// $AD CHECKPOINT-START
			x[i+1] += s * s
			// $AD CHECKPOINT-END
		}
		// $AD CHECKPOINT-END
		x[0] = math.Cos(x[0] * s)
	}
	// $AD CHECKPOINT-START
	n := len(x)
	// $AD CHECKPOINT-END
	return s * x[n-1]
}
