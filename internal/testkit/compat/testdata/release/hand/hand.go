//go:build adprof_source

// Package hand is a hand-written adjoint.
package hand

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

func step(u, k []float64) { u[0] = math.Sin(u[0] * k[0]) }

func stepFwd(t *ad.Tape, u, k []float64) {
	t.PushFloat64(u[0])
	step(u, k)
}

func stepBwd(t *ad.Tape, ub, k, kb []float64) {
	old := t.PopFloat64()
	d := ub[0] * math.Cos(old*k[0])
	ub[0], kb[0] = d*k[0], kb[0]+d*old
}

func F(x []float64) float64 {
	for range 4 {
		step(x[:1], x[1:])
	}
	return x[0]
}

func Gradient(t *ad.Tape, x, xb []float64) float64 {
	u, k := x[:1], x[1:]
	for range 3 {
		stepFwd(t, u, k)
	}
	stepFwd(t, u, k)
	xb[0] = 1
	for range 4 {
		stepBwd(t, xb[:1], k, xb[1:])
	}
	return u[0]
}
