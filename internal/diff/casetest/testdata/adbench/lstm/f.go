// Package lstm is ADBench's LSTM.
package lstm

import (
	"math"
	"slices"
)

func sigmoid(v float64) float64 { return 1 / (1 + math.Exp(-v)) }

func cell(w, h, s, u []float64) {
	b := len(u)
	for j := range u {
		f, i := sigmoid(w[j]*u[j]+w[4*b+j]), sigmoid(w[b+j]*h[j]+w[5*b+j])
		o, g := sigmoid(w[2*b+j]*u[j]+w[6*b+j]), math.Tanh(w[3*b+j]*h[j]+w[7*b+j])
		s[j] = f*s[j] + i*g
		h[j] = o * math.Tanh(s[j])
		u[j] = h[j]
	}
}

func loss(extra, u, next []float64) float64 {
	b, exps, ones, e := len(u), 2.0, 0.0, 0.0
	for j := range u {
		y := extra[b+j]*u[j] + extra[2*b+j]
		exps += math.Exp(y)
		ones += next[j]
		e -= next[j] * y
	}
	return e + ones*math.Log(exps)
}

func F(main, extra, initial, sequence []float64) float64 {
	b, state := len(extra)/3, slices.Clone(initial)
	u, total := make([]float64, b), 0.0
	for t := range len(sequence)/b - 1 {
		for j := range u {
			u[j] = extra[j] * sequence[t*b+j]
		}
		for l := range len(state) / (2 * b) {
			cell(main[8*l*b:], state[2*l*b:], state[(2*l+1)*b:], u)
		}
		total += loss(extra, u, sequence[(t+1)*b:])
	}
	return total / float64(len(sequence)-b)
}
