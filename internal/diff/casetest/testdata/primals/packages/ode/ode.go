// Package ode integrates systems that its importers declare, and has one of its own that they cannot name.
package ode

import "math"

type System interface {
	Rate(y, dy []float64)
}

type decay struct{ k float64 }

func (d decay) Rate(y, dy []float64) {
	for i := range y {
		dy[i] = -d.k * math.Sin(y[i])
	}
}

func Decay(k float64) System { return decay{k} }

type Stepper struct {
	h     float64
	steps int
}

var scratch = make([]float64, 8)

func New(h float64) *Stepper { return &Stepper{h: h} }

func (s *Stepper) Step(sys System, y []float64) []float64 {
	s.steps++
	next := make([]float64, len(y))
	sys.Rate(y, scratch[1:len(y)+1])
	for i := range y {
		next[i] = y[i] + s.h*scratch[i+1]*scratch[1]/float64(s.steps)
	}
	return next
}
