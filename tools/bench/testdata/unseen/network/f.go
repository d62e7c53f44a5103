// Package p runs coupled oscillators on a graph of pointers.
package p

import "math"

const count, steps = 400, 60

var X = func() []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = math.Sin(float64(i * i % 97))
	}
	return x
}()

type oscillator struct {
	phase, frequency, rate float64
	neighbours             []*oscillator
}

func (o *oscillator) listen() {
	o.rate = o.frequency
	for _, other := range o.neighbours {
		o.rate += 0.3 * math.Sin(other.phase-o.phase)
	}
}

func (o *oscillator) advance(dt float64) { o.phase += dt * o.rate }

func F(x []float64) float64 {
	var all []*oscillator
	for i, f := range x {
		all = append(all, &oscillator{phase: float64(i % 7), frequency: f})
	}
	for i, o := range all {
		for _, hop := range []int{1, 7, 31, count - 1} {
			o.neighbours = append(o.neighbours, all[(i+hop)%count])
		}
	}
	for range steps {
		for _, o := range all {
			o.listen()
		}
		for _, o := range all {
			o.advance(0.05)
		}
	}
	var c, s float64
	for _, o := range all {
		c, s = c+math.Cos(o.phase), s+math.Sin(o.phase)
	}
	return math.Hypot(c, s)
}
