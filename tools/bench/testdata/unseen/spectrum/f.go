// Package p filters a signal through a fast Fourier transform, and sums the power that is left.
package p

import "math"

const n = 1 << 14

var X = func() []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Sin(0.01*float64(i)) + 0.2*math.Cos(float64(i*i%503))
	}
	return x
}()

type pair struct{ re, im float64 }

func (a pair) plus(b pair) pair  { return pair{a.re + b.re, a.im + b.im} }
func (a pair) minus(b pair) pair { return pair{a.re - b.re, a.im - b.im} }
func (a pair) times(b pair) pair { return pair{a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re} }

var roots = func() []pair {
	w := make([]pair, n/2)
	for i := range w {
		w[i].im, w[i].re = math.Sincos(-2 * math.Pi * float64(i) / n)
	}
	return w
}()

// transform leaves its result in the order of reversed bits.
func transform(a []pair) {
	half := len(a) / 2
	if half == 0 {
		return
	}
	for k := range half {
		a[k], a[k+half] = a[k].plus(a[k+half]), a[k].minus(a[k+half]).times(roots[k*(n/len(a))])
	}
	transform(a[:half])
	transform(a[half:])
}

func F(x []float64) float64 {
	a := make([]pair, n)
	for i, v := range x {
		a[i].re = v
	}
	transform(a)
	power := 0.0
	for i, c := range a {
		power += (c.re*c.re + c.im*c.im) / float64(1+i%13)
	}
	return power / n
}
