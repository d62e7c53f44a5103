// Package p is written as translations from Fortran are.
package p

import "math"

var X = []float64{0.3, 1.7, 0.9, -0.4}

func root(a float64) float64 {
	r, n := a, 0
again:
	next := (r + a/r) / 2
	if n++; n > 30 || math.Abs(next-r) < 1e-14 {
		goto done
	}
	r = next
	goto again
done:
	return next
}

func tangle(a, b float64) float64 {
	n := 0
	if a > 1 {
		goto second
	}
first:
	a *= math.Cos(b)
	if a < 0 {
		goto third
	}
second:
	b += a * a
	if n++; n < 3 {
		goto first
	}
third:
	a = math.Sin(a * b)
	if n++; n < 6 {
		goto second
	}
	return a + b
}

func search(u []float64) (s float64) {
	defer func() { s *= u[0] }()
rows:
	for i := range u {
		for _, v := range u {
			switch {
			case v < 0:
				goto next
			case v > 1.5 && i == 1:
				continue rows
			case s > 9:
				goto out
			}
			s += v * u[i]
			if i == 2 {
				break
			}
		next:
			if s *= 1.1; i == 3 {
				continue
			}
			s += u[1]
		}
	}
	s = -s
out:
	return s * s
}

func F(x []float64) float64 {
	return root(x[1]) + tangle(x[0], x[2]) + tangle(x[1], x[3]) + tangle(x[3], x[0]) + search(x)/100
}
