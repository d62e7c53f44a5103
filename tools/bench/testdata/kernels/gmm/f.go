// Package p is the likelihood of a Gaussian mixture, whose inverse covariance factors are packed by column.
package p

import "math"

const d, components, count = 10, 25, 1000

const packed = d * (d + 1) / 2

var data = func() []float64 {
	x := make([]float64, count*d)
	for i := range x {
		x[i] = math.Sin(float64(i * i % 1021))
	}
	return x
}()

var X = func() []float64 {
	x := make([]float64, components*(1+d+packed))
	for i := range x {
		x[i] = 0.4 * math.Cos(float64(i*i%769))
	}
	return x
}()

// multiply sets out to Qv, where Q has the given diagonal and strict lower triangle.
func multiply(out, diagonal, lower, v []float64) {
	for i := range v {
		out[i] = diagonal[i] * v[i]
	}
	k := 0
	for j := range v {
		column := lower[k : k+len(v)-j-1]
		for i, c := range column {
			out[j+1+i] += c * v[j]
		}
		k += len(column)
	}
}

func norm2(v []float64) float64 {
	s := 0.0
	for _, e := range v {
		s += e * e
	}
	return s
}

func logSumExp(v []float64) float64 {
	m := math.Inf(-1)
	for _, e := range v {
		m = max(m, e)
	}
	s := 0.0
	for _, e := range v {
		s += math.Exp(e - m)
	}
	return m + math.Log(s)
}

func F(x []float64) float64 {
	alphas, means, factors := x[:components], x[components:components*(1+d)], x[components*(1+d):]
	diagonals, logDets := make([]float64, components*d), make([]float64, components)
	for c := range components {
		for j := range d {
			logDets[c] += factors[c*packed+j]
			diagonals[c*d+j] = math.Exp(factors[c*packed+j])
		}
	}
	centred, white, terms := make([]float64, d), make([]float64, d), make([]float64, components)
	total := 0.0
	for i := range count {
		point := data[i*d : (i+1)*d]
		for c := range components {
			for j := range centred {
				centred[j] = point[j] - means[c*d+j]
			}
			multiply(white, diagonals[c*d:(c+1)*d], factors[c*packed+d:(c+1)*packed], centred)
			terms[c] = alphas[c] + logDets[c] - 0.5*norm2(white)
		}
		total += logSumExp(terms)
	}
	return total - count*logSumExp(alphas)
}
