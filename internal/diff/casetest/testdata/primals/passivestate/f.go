// Package p has fixed-point loops with passive state, which they give to a callee that also takes active arguments.
package p

import "math"

var X = []float64{0.3, 0.7}

func relax(u, load []float64) { u[0] = 0.4*math.Cos(u[0]) + 0.2*load[0] }

func settle(load []float64) { load[0] = 0.5*load[0] + 1 }

func inVariable(x []float64) float64 {
	u, load := []float64{0}, []float64{0}
	// $AD FP-LOOP "u"
	for range 80 {
		relax(u, load)
		relax(u, x)
		load[0] = 0.5*load[0] + 1
	}
	return u[0]
}

type solver struct{ u, load []float64 }

func inField(x []float64) float64 {
	s := &solver{[]float64{0}, []float64{0}}
	// $AD FP-LOOP "s.u"
	for range 80 {
		s.load[0] = 0.5*s.load[0] + 1
		relax(s.u, s.load)
		relax(s.u, x[1:])
	}
	return s.u[0]
}

var ambient = []float64{0}

func inGlobal(x []float64) float64 {
	u := []float64{0}
	ambient[0] = 0
	// $AD FP-LOOP "u"
	for range 80 {
		settle(ambient)
		relax(u, x)
		relax(u, ambient)
	}
	return u[0]
}

func F(x []float64) float64 { return inVariable(x) * inField(x) * inGlobal(x) }
