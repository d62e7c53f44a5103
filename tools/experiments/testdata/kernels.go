package main

import (
	"slices"

	ad "github.com/adprof/adprof/runtime"
)

type kernel struct {
	name     string
	x        []float64
	primal   func(x []float64) float64
	gradient func(t *ad.Tape, x, xb []float64, seed float64) float64
}

func subjectNamed(name string) subject {
	k := kernels[slices.IndexFunc(kernels, func(k kernel) bool { return k.name == name })]
	xb := make([]float64, len(k.x))
	return subject{func() { k.primal(k.x) }, func(t *ad.Tape) []float64 {
		clear(xb)
		k.gradient(t, k.x, xb, 1)
		return xb
	}}
}
