// Package p has a constructor that stores references to memory which it does not read, and which changes later.
package p

import "math"

var X = []float64{0.3, 0.7, 0.5}

type world struct{ last *body }

type body struct {
	u  []float64
	in *world
}

func (w *world) add(u []float64) *world {
	w.last = &body{u, w}
	return w
}

func (w *world) addTail(u []float64) *world {
	u[0] = 1
	return w.add(u[1:])
}

func F(x []float64) float64 {
	w := new(world).add([]float64{x[0], x[1]})
	for i := range x {
		w.add([]float64{math.Sin(x[i]), w.last.in.last.u[0] / 2})
		w.last.u[0] += w.last.u[1]
		w.addTail([]float64{0, w.last.u[0]})
		w.last.u[0] += x[2]
	}
	return w.last.u[0]
}
