// Package ice is a small adjoint with three sites.
package ice

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

func flux(u, k []float64) {
	for i := range u {
		u[i] = math.Sin(u[i] * k[i])
	}
}

func fluxFwd(t *ad.Tape, u, k []float64) {
	for i := range u {
		t.PushFloat64(k[i] * math.Cos(u[i]*k[i]))
	}
	flux(u, k)
}

func fluxBwd(t *ad.Tape, ub []float64) {
	for i := len(ub) - 1; i >= 0; i-- {
		ub[i] *= t.PopFloat64()
	}
}

func step(u, k []float64) {
	flux(u, k)
	flux(u, k)
}

func stepFwd(t *ad.Tape, u, k []float64) {
	fluxFwd(t, u, k) // first
	fluxFwd(t, u, k) // second
}

func stepBwd(t *ad.Tape, ub []float64) {
	fluxBwd(t, ub) // undoes the second
	fluxBwd(t, ub)
}

func runFwd(t *ad.Tape, u, k []float64) {
	for range 5 {
		stepFwd(t, u, k)
	}
}

func runBwd(t *ad.Tape, ub []float64) {
	for range 5 {
		stepBwd(t, ub)
	}
}

// Gradient multiplies ub by the derivative of five steps.
func Gradient(t *ad.Tape, u, ub, k []float64) {
	runFwd(t, u, k)
	runBwd(t, ub)
}
