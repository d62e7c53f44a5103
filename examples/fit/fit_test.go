package main

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

func TestGradient(t *testing.T) {
	observed := simulate(logs(truth), 6)
	adtest.Check(t,
		func(x []float64) float64 { return Misfit(x, observed) },
		func(t *ad.Tape, x, xb []float64, seed float64) float64 { return MisfitAdj(t, x, xb, observed, seed) },
		[]float64{-0.5, -1, -0.3, -1.2})
}

func TestFitRecoversTheRates(t *testing.T) {
	if result, err := fit(simulate(logs(truth), 12)); err != nil || !floats.EqualApprox(result.X, logs(truth), 1e-6) {
		t.Errorf("got %+v, %v", result, err)
	}
}
