// Package p has switches of every form, and loops whose headers are not simple.
package p

import "math"

var X = []float64{0.7, -1.2, 0.4, 1.5}

func bump(v *float64, k int) int { *v = math.Sin(*v) + 1; return k }

func F(x []float64) float64 {
	s := x[0]
outer:
	for i := 0; i < 7; i += 1 {
		switch k := i % 4; k {
		case 0:
			s *= x[k]
			fallthrough
		case 1:
			u := s * x[1]
			if u > 0.2 {
				break
			}
			s += u * u
		case 3:
			continue outer
		default:
			s = math.Cos(s)
		}
		switch {
		case i == 6:
			break outer
		case bump(&s, i) == 2, bump(&x[2], i) == 4:
			s *= x[2]
		}
	}
	for i, j := 0, 3; i < j; i, j = i+1, j-1 {
		if i == 1 {
			continue
		}
		s += x[i] * x[j] * s
	}
	for i := len(x) - 1; i >= 0; i -= 2 {
		s = math.Sin(s) * x[i]
	}
	for i := uint8(3); i > 0; i-- {
		s += x[i] * x[i-1]
	}
	for w := x[3]; w < 9; w *= 2 {
		s += w * w / 50
	}
	n := 0
	for n < len(x) {
		s += x[n] * s / 9
		n++
	}
	for i := range x {
		s += x[i] * x[i]
		i++
		s += float64(i) * s / 20
	}
	for i := 0; i < n; i++ {
		n--
		s *= x[i]
	}
	for {
		if s = s*s/2 + 1; s > 3 {
			return s
		}
	}
}
