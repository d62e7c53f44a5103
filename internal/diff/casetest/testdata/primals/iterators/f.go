// Package p ranges over functions.
package p

import (
	"iter"
	"math"
	"slices"
)

var X = []float64{0.3, 1.7, 0.9, -0.4}

type point struct{ t, y float64 }

func trajectory(y, rate float64) iter.Seq[point] {
	return func(yield func(point) bool) {
		for t := 0.0; yield(point{t, y}); t += 0.25 {
			y -= 0.25 * rate * math.Sin(y)
		}
	}
}

func mapped[T, U any](seq iter.Seq[T], f func(T) U) iter.Seq[U] {
	return func(yield func(U) bool) {
		for v := range seq {
			if !yield(f(v)) {
				return
			}
		}
	}
}

type tree struct {
	left, right *tree
	weight      float64
}

func (t *tree) all(yield func(int, float64) bool) { t.walk(0, yield) }

func (t *tree) walk(depth int, yield func(int, float64) bool) bool {
	return t == nil || t.left.walk(depth+1, yield) && yield(depth, t.weight) && t.right.walk(depth+1, yield)
}

func crossing(y, rate float64) float64 {
	for p := range trajectory(y, rate) {
		if p.t > 1 {
			return p.y * p.t
		}
	}
	return 0
}

func F(x []float64) float64 {
	t, s := &tree{&tree{nil, nil, x[0]}, &tree{&tree{nil, nil, x[3]}, nil, x[2]}, x[1]}, crossing(x[1], x[0])
outer:
	for depth, w := range t.all {
		for p := range trajectory(w, x[2]) {
			switch {
			case p.t > 0.6 && depth == 2:
				break outer
			case p.t > 0.6:
				continue outer
			case p.t == 0:
				continue
			}
			s += p.y * w
		}
	}
	var last float64
	for last = range mapped(slices.Values(x), math.Exp) {
		if s *= 1 + last/10; last > 5 {
			break
		}
	}
	for i, v := range slices.Backward(x) {
		s += float64(i) * v * v
	}
	for pair := range slices.Chunk(x, 2) {
		s += pair[0] * pair[1]
	}
	squares := slices.Collect(mapped(slices.Values(x), func(v float64) float64 { return v * v * x[0] }))
	return s + last + squares[2]*slices.Sorted(slices.Values(x))[1]
}
