// Package p calls into another package, which calls back through an interface.
package p

import "example.com/m/packages/ode"

var X = []float64{0.7, -1.2, 0.4, 0.3}

type predator struct{ a, b float64 }

func (p *predator) Rate(y, dy []float64) { dy[0], dy[1] = p.a*y[0]-y[0]*y[1], p.b*y[0]*y[1] }

type solver struct{ *ode.Stepper }

func F(x []float64) float64 {
	s, y := solver{ode.New(x[3])}, x[:2]
	for _, sys := range []ode.System{&predator{x[2], 0.5}, ode.Decay(x[2])} {
		for range 2 {
			y = s.Step(sys, y)
		}
	}
	return y[0] * y[1]
}
