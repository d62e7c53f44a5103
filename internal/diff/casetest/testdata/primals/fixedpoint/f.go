// Package p has fixed-point loops of every form.
package p

import (
	"math"
	"slices"
)

var X = []float64{0.3, 0.7, 0.5, 0.9}

func newton(a float64) float64 {
	r := 1.0
	// $AD FP-LOOP "r"
	for math.Abs(r*r*r-a) > 1e-14 {
		r -= (r*r*r - a) / (3 * r * r)
	}
	return r
}

// delayed carries a number that its directive does not name.
func delayed(a, b float64) float64 {
	u, old := 0.0, 0.0
	// $AD FP-LOOP "u" max_iter=500
	for range 200 {
		u, old = a*math.Cos(old)+b, u
	}
	return u
}

func sweep(next, u, f []float64) (change float64) {
	for i := 1; i < len(u)-1; i++ {
		next[i] = 0.45*(u[i-1]+u[i+1]) + f[i%len(f)]*math.Exp(-u[i]*u[i])*0.1
		change = max(change, math.Abs(next[i]-u[i]))
	}
	return change
}

// jacobi swaps its buffers, whose ends are active and never written.
func jacobi(x []float64) float64 {
	u, next := make([]float64, 7), make([]float64, 7)
	u[0], u[6] = x[0], x[1]*x[2]
	copy(next, u)
	// $AD FP-LOOP "u"
	for it := 0; it < 10000; it++ {
		change := sweep(next, u, x)
		u, next = next, u
		if change < 1e-15 {
			break
		}
	}
	return u[2]*u[3] + u[0]
}

type solver struct {
	u, f  []float64
	shift float64
}

func (s *solver) relax(omega float64) (change float64) {
	for i := range s.u {
		d := s.f[i]*math.Cos(s.shift) - 0.3*math.Sin(s.u[(i+1)%len(s.u)]) - s.u[i]
		s.u[i] += omega * d
		change += d * d
	}
	s.shift = 0.2 * s.u[0]
	return change
}

// inPlace uses its counter, and returns from half way through a step.
func inPlace(x []float64) float64 {
	s := solver{u: make([]float64, len(x)), f: x}
	change := 1.0
	// $AD FP-LOOP "s.u, s.shift" adj_reduction=1e-26
	for it := 0; ; it++ {
		if change < 1e-29 {
			return s.u[1] * s.shift
		}
		change = s.relax(0.8 + 0.1/float64(it+1))
	}
}

func mapped(u, x []float64) []float64 {
	v := make([]float64, len(u))
	for i := range v {
		v[i] = x[i] * math.Cos(u[(i+1)%len(u)])
	}
	return v
}

func allocating(x []float64) float64 {
	u := x
	// $AD FP-LOOP "u"
	for range 150 {
		u = mapped(u, x)
	}
	return u[0] * u[3]
}

// workspace overwrites, in each iteration, memory that the iteration has made.
func workspace(x []float64) float64 {
	u := make([]float64, 2)
	// $AD FP-LOOP "u"
	for change := 1.0; change > 1e-14; {
		own, cloned := make([]float64, 2), slices.Clone(x)
		// $AD NOCHECKPOINT
		change = improve(u, x, own, cloned)
	}
	return u[0] * u[1]
}

func improve(u, x, own, cloned []float64) (change float64) {
	work := make([]float64, 2)
	for i := range u {
		work[i], own[i] = u[i]+x[i], u[i]*x[i]
		work[i], own[i], cloned[i] = math.Sin(work[i]), math.Cos(own[i]), math.Sin(cloned[i]*u[i])
		next := x[i] + (work[i]*work[i]+own[i]*own[i]+cloned[i]*cloned[i])/5
		u[i], change = next, change+math.Abs(next-u[i])
	}
	return change
}

// twice has one loop in two arms of its sweeps.
func twice(a float64, arm int) (u float64) {
	switch arm {
	case 0:
		a *= a
		fallthrough
	case 1:
		// $AD FP-LOOP "u"
		for range 100 {
			u = a * math.Cos(u)
		}
	}
	return u
}

func F(x []float64) float64 {
	return newton(x[0]+x[1]*x[2]) + delayed(x[0], x[3]) + jacobi(x) + inPlace(x) + allocating(x) + workspace(x) + twice(x[1], 0)*twice(x[2], 1) +
		rods(x, false) + states(x)
}
