// Package p has loops at the ends of their integer types, constants at the ends of theirs,
// and loops whose steps each have their own variables.
package p

import "math"

var X = []float64{0.7, 0.5, 1.1}

func F(x []float64) float64 {
	s := empty(x, math.MaxInt, math.MinInt) + empty(x, math.MinInt, math.MinInt) + empty(x, math.MaxInt, math.MaxInt)
	s += extremes(x, math.MinInt, math.MaxInt) + narrow(x) + ranges(x, math.MinInt, -128)
	return s + stretches(x, math.MaxInt, math.MinInt) + constants(x) + ownVariables(x) + sharedVariables(x)
}

func empty(x []float64, lo, hi int) float64 {
	s := x[0]
	for i := lo; i < hi; i++ {
		s *= x[1]
	}
	for i := lo; i < hi; i++ {
		s *= x[1] * float64(i)
	}
	for i := hi; i > lo; i-- {
		s *= x[1] * float64(i)
	}
	return s
}

func extremes(x []float64, least, most int) float64 {
	s := x[0]
	for i := least; i < least+3; i++ {
		s = math.Sin(s * x[i-least])
	}
	for i := least; i <= least+2; i++ {
		s = math.Cos(s * x[i-least])
	}
	for i := most; i > most-3; i-- {
		s += s * x[most-i]
	}
	for i := most; i >= most-2; i-- {
		s = math.Cos(s * x[most-i])
	}
	for i := most - 3; i < most; i++ {
		s += s * x[most-i-1]
	}
	return s
}

func narrow(x []float64) float64 {
	s := 0.0
	for q := int8(127); q > -128; q-- {
		s += math.Sin(x[0]*float64(q)) / 256 * x[1]
	}
	for q := int8(-128); q <= 126; q++ {
		s += math.Cos(x[0] * float64(q) / 128)
	}
	for q := uint8(250); q != 4; q++ {
		s += x[q%3] * float64(q) / 256
	}
	for q := uint(2); q < 3; q-- {
		s += x[q] * x[0]
	}
	for q := int8(100); q > 0; q += 10 {
		s += x[q%3] * float64(q) / 128
	}
	shift := 7
	for q := int8(0); q < 1<<shift; q++ {
		s *= x[0]
	}
	return s
}

func ranges(x []float64, n int, m int8) float64 {
	s := x[2]
	for i := range n {
		s *= x[i]
	}
	for i := range m {
		s *= x[i]
	}
	for i := range uint8(255) {
		s += x[i%3] * x[0] / 256
	}
	return s
}

// stretches has loops that would push what they overwrite in one piece, if they had steps.
func stretches(x []float64, lo, hi int) float64 {
	const n = 1
	y := []float64{x[0], x[1], x[2]}
	s := y[0] * y[1] * y[2]
	for i := lo; i < hi; i++ {
		y[i] = 1
	}
	s *= y[1]
	for i := hi; i > lo; i-- {
		y[i] = 2
	}
	s *= y[1]
	for i := 2; i > lo; i-- {
		y[i] = 2
	}
	s *= y[1]
	for i := 1; i < n-1; i++ {
		y[i] = 3
	}
	return s * y[2]
}

func constants(x []float64) float64 {
	const (
		third          = 1.0 / 3 / (1 << 500) / (1 << 500)
		whole          = 7.0 * (1 << 500) * (1 << 500)
		beyond         = 1e3000 / 7
		typed  float64 = 3.0 * (1 << 500) * (1 << 500)
		letter         = 'a'
		root           = 1.0/3 + 2i
	)
	r := letter
	r <<= 25
	return x[0]*(third*whole) + x[1]*(beyond/1e3000) + x[2]*(typed/whole) + x[0]*float64(r)/(1<<30) + x[1]*real(root)
}

type cursor struct {
	values []float64
	at     int
}

func (c *cursor) next() bool { c.at++; return c.at < len(c.values) }

func double(p *float64) { *p *= 2 }

func ownVariables(x []float64) float64 {
	var pointers []*float64
	for v := x[0]; v < 5; double(&v) {
		pointers = append(pointers, &v)
	}
	var closures []func() float64
	for i, v := 0, x[1]; i < 4; i, v = i+1, v*x[2] {
		if closures = append(closures, func() float64 { return v * float64(i) }); i == 1 {
			continue
		}
		v += x[0]
	}
	s := 0.0
	for c := (cursor{x, -1}); c.next(); {
		s += c.values[c.at] * x[0]
	}
	for _, p := range pointers {
		s += math.Sin(*p)
	}
	for _, f := range closures {
		s += f()
	}
	return s
}
