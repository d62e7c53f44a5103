// Package p has structs and arrays by value, float32, named types, variadics and local declarations.
package p

import "math"

var X = []float64{0.7, -1.2, 0.4, 1.5}

type vec [3]float64

type kelvin float64

type frame struct {
	origin vec
	axes   [2]vec
	name   string
	heat   kelvin
}

func (a vec) cross(b vec) vec {
	return vec{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func (k kelvin) radiance() float64 { return float64(k * k) }

func product(k float64, factors ...float64) float64 {
	for i, f := range factors {
		k *= f
		factors[i] = k
	}
	return k
}

func pair(a, b float64) (float64, float64) { return a * b, a / b }

func turn(f frame) (g frame, _ int) {
	g = f
	g.axes[0], g.axes[1] = f.axes[0].cross(f.axes[1]), f.origin
	g.heat += kelvin(g.axes[0][1])
	return
}

func F(x []float64) float64 {
	const third, order = 1.0 / 3, 2
	type sample struct{ at, weight float64 }
	f := frame{origin: vec(x[:3]), axes: [2]vec{{1: x[3]}, {x[0], 1, x[1]}}, heat: kelvin(x[2])}
	for range order {
		f, _ = turn(f)
	}
	samples := []sample{{x[0], third}, 2: {at: x[1], weight: x[2]}}
	samples = append(samples, samples[2], sample{f.axes[0][0], f.axes[0][2]})
	var s float64 = 1
	for _, p := range samples {
		p.at *= p.weight
		s += p.at * p.at
	}
	var a [4]float64
	copy(a[1:], x)
	b := a
	clear(a[:2])
	copy(x[1:], x)
	s += product(pair(a[2], b[1])) + product(s, x[1:3]...) + product(x[2]) + vec{x[0], s, 1}.cross(f.origin)[len(f.origin)-1]
	lo, hi := math.Modf(s * 1.1)
	return s*f.heat.radiance() + min(x[0], x[1], 3)*max(x[2], x[3]) + lo + hi*hi
}
