// Package p steps an implicit scheme, whose solver is an external with a parameter named as another's adjoint might be.
package p

import "math"

var X = []float64{1.2, 0.4, 2.0, 0.7}

// solve overwrites d with the solution of the tridiagonal system (-1, b, -1).
func solve(b, d []float64) {
	n := len(d)
	c := make([]float64, n)
	c[0] = -1 / b[0]
	d[0] /= b[0]
	for i := 1; i < n; i++ {
		m := b[i] + c[i-1]
		c[i] = -1 / m
		d[i] = (d[i] + d[i-1]) / m
	}
	for i := n - 2; i >= 0; i-- {
		d[i] -= c[i] * d[i+1]
	}
}
func F(x []float64) float64 {
	const n = 7
	u := make([]float64, n)
	old := make([]float64, n)
	b := make([]float64, n)
	s := 0.0
	// $AD BINOMIAL-CKP 6 2
	for k := range 6 {
		copy(old, u)
		diff := 1.0
		// $AD FP-LOOP "u"
		for diff > 1e-13 {
			v := make([]float64, n)
			for i := range u {
				b[i] = 2 + x[0] + x[1]*u[i]*u[i]
				v[i] = x[0]*old[i] + x[2]*math.Sin(float64(i+k)*x[3])
			}
			solve(b, v)
			diff = 0
			for i := range u {
				diff = max(diff, math.Abs(u[i]-v[i]))
			}
			u = v
		}
		s += u[2] * u[5]
	}
	return s
}
