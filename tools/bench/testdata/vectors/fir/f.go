// Package p is the energy of a filtered signal.
package p

import "math"

const taps, samples = 64, 20000

var X = func() []float64 {
	x := make([]float64, taps+samples)
	for i := range x {
		x[i] = math.Sin(float64(i*i%101)) / 10
	}
	return x
}()

func F(x []float64) (energy float64) {
	h, u := x[:taps], x[taps:]
	for i := 0; i+taps <= len(u); i++ {
		s := 0.0
		for k, c := range h {
			s += c * u[i+k]
		}
		energy += s * s
	}
	return energy
}
