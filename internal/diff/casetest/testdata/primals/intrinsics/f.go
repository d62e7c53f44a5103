// Package p calls the functions of package math that the other cases do not.
package p

import "math"

var X = []float64{0.35, 1.6, -0.8, 2.3}

func F(x []float64) float64 {
	a, b, c, d := x[0], x[1], x[2], x[3]
	frac, _ := math.Frexp(d * b)
	s := math.J0(b)*math.J1(d) + math.Jn(3, d) + math.Y0(b) + math.Y1(d)*math.Yn(2, b) + math.Erfcinv(a) + frac
	s += math.Mod(d*3, b)*math.Remainder(d*3, b) + math.Copysign(b, c)*math.Dim(d, b) + math.Dim(a, b) + math.Min(a, c)*math.Abs(c)
	return s + math.Gamma(c)/9 + math.Floor(d)*math.Nextafter(a, 1) + math.Pow(a+b, -c) + math.Atan(a-b) + math.Acos(-a) - math.Sqrt(-c)
}
