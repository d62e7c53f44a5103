// Package p has a marked loop that runs a closure, which makes and uses up another of the same type.
package p

import "math"

var X = []float64{0.7, 1.3, 0.4}

type kernel = func(u []float64, a float64) float64

type stage struct{ k kernel }

func (s *stage) run(u []float64, a float64) float64 { return s.k(u, a) }

func apply(k kernel, u []float64, a float64) float64 { return k(u, a) }

func F(x []float64) float64 {
	u, a := []float64{x[0], x[1]}, x[2]
	schemes := map[string]kernel{"split": func(outer []float64, a float64) float64 {
		s := &stage{func(u []float64, a float64) float64 {
			outer[0] = math.Sin(outer[0] + u[1]*a)
			return a * outer[0]
		}}
		return apply(s.run, outer, a+x[0])
	}}
	// $AD BINOMIAL-CKP 4 2
	for range 4 {
		a = schemes["split"](u, a)
	}
	return a * u[0]
}
