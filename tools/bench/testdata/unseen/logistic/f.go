// Package p is the loss of a softmax regression, summed over records.
package p

import "math"

const features, classes = 40, 8

type record struct {
	values []float64
	label  int
}

var records = func() []record {
	rs := make([]record, 3000)
	for i := range rs {
		rs[i].label = i % classes
		for j := range features {
			rs[i].values = append(rs[i].values, math.Cos(float64((i+1)*(j+3)%211)))
		}
	}
	return rs
}()

var X = func() []float64 {
	x := make([]float64, features*classes)
	for i := range x {
		x[i] = 0.1 * math.Sin(float64(i))
	}
	return x
}()

func dot[T ~float32 | ~float64](a, b []T) (sum T) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func (r record) loss(weights []float64) float64 {
	scores := make([]float64, classes)
	total := 0.0
	for c := range scores {
		scores[c] = dot(r.values, weights[c*features:])
		total += math.Exp(scores[c])
	}
	return math.Log(total) - scores[r.label]
}

func F(x []float64) float64 {
	loss := 0.01 * dot(x, x)
	for _, r := range records {
		loss += r.loss(x)
	}
	return loss
}
