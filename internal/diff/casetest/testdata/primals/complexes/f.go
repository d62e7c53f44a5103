// Package p computes with complex numbers.
package p

import (
	"math"
	"math/cmplx"
)

var X = []float64{0.3, 0.7, 0.9, -0.4, 1.2, 0}

type impedance complex128

type port struct {
	gain float64
	load impedance
}

func (p *port) shunt(z impedance) { p.load = p.load * z / (p.load + z) }

func horner[T float64 | complex128](coefficients []T, z T) (sum T) {
	for _, c := range coefficients {
		sum = sum*z + c/(1+z*z)
	}
	return sum
}

func transform(u []complex128) []complex128 {
	if len(u) == 1 {
		return u
	}
	var halves [2][]complex128
	for i, v := range u {
		halves[i%2] = append(halves[i%2], v)
	}
	even, odd := transform(halves[0]), transform(halves[1])
	out := make([]complex128, len(u))
	for k := range even {
		turned := cmplx.Rect(1, -2*math.Pi*float64(k)/float64(len(u))) * odd[k]
		out[k], out[k+len(even)] = even[k]+turned, even[k]-turned
	}
	return out
}

func library(z, w complex128) complex128 {
	s := cmplx.Pow(z, w) + cmplx.Pow(z, 2) + cmplx.Conj(z)*w + cmplx.Sqrt(w)
	for i, f := range []func(complex128) complex128{
		cmplx.Acos, cmplx.Acosh, cmplx.Asin, cmplx.Asinh, cmplx.Atan, cmplx.Atanh, cmplx.Cos, cmplx.Cosh, cmplx.Cot,
		cmplx.Exp, cmplx.Log, cmplx.Log10, cmplx.Sin, cmplx.Sinh, cmplx.Sqrt, cmplx.Tan, cmplx.Tanh,
	} {
		s += f(z) * complex(1, float64(i)/8)
	}
	r, angle := cmplx.Polar(w)
	if cmplx.IsNaN(s) {
		return cmplx.Inf()
	}
	return s + cmplx.Rect(r*r, angle*cmplx.Phase(z))
}

func F(x []float64) float64 {
	z, w := complex(x[0], x[1]), complex(x[2], x[3])
	onAxis := complex(x[4], x[5]) // The library takes a short cut here.
	p := port{x[4], impedance(z)}
	for range 3 {
		p.shunt(impedance(w) + 1i)
		p.load *= 2 - 3i
		p.load /= impedance(complex(p.gain, 1))
	}
	u := make([]complex128, 4)
	copy(u, []complex128{z, w, -z * w, onAxis})
	spectrum := transform(u)
	single := complex64(z) * complex(float32(x[5]), 0)
	s := library(z, w) + horner(spectrum, z) + complex128(p.load) + cmplx.Sqrt(onAxis) + cmplx.Sqrt(0*z)
	return real(s) + 2*imag(s) + cmplx.Abs(spectrum[1]) + horner(x, x[0]) + 1e-3*float64(imag(single))
}
