package main

import (
	"math"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

// Each input is checked alone, since the tolerance is relative to the largest component.
func TestGradient(t *testing.T) {
	const steps = 8
	defer func(usual float64) { tolerance = usual }(tolerance)
	tolerance = 1e-9
	tight := ad.NewTape(ad.WithStoppingRule(func(_ string, _ int, first, measure float64) bool { return measure < 1e-18*first }))
	v := newValley(8, 4)
	logFriction, thickness := v.sample(guessedFriction), v.sample(initialThickness)
	surveys := observe(v, v.sample(trueFriction), thickness, steps)
	t.Run("friction", func(t *testing.T) {
		adtest.Check(t,
			func(x []float64) float64 { return Misfit(v, x, thickness, surveys, steps) },
			func(_ *ad.Tape, x, xb []float64, seed float64) float64 {
				return MisfitAdj(tight, v, x, xb, thickness, v.newField(), surveys, steps, seed)
			}, logFriction)
	})
	t.Run("thickness", func(t *testing.T) {
		adtest.Check(t,
			func(x []float64) float64 { return Misfit(v, logFriction, x, surveys, steps) },
			func(_ *ad.Tape, x, xb []float64, seed float64) float64 {
				return MisfitAdj(tight, v, logFriction, v.newField(), x, xb, surveys, steps, seed)
			}, thickness)
	})
}

// The tolerances that the model runs with cost the gradient little.
func TestUsualTolerances(t *testing.T) {
	const steps = 8
	v := newValley(8, 4)
	logFriction, thickness := v.sample(guessedFriction), v.sample(initialThickness)
	surveys, gradient := observe(v, v.sample(trueFriction), thickness, steps), v.newField()
	MisfitAdj(ad.NewTape(), v, logFriction, gradient, thickness, v.newField(), surveys, steps, 1)
	defer func(usual float64) { tolerance = usual }(tolerance)
	tolerance = 1e-9
	if err := adtest.Compare(func(x []float64) float64 { return Misfit(v, x, thickness, surveys, steps) }, logFriction, gradient, 1e-3); err != nil {
		t.Error(err)
	}
}

// Far from its ends, a slab that slides freely between two walls has a known speed on its centre line.
func TestChannelFlow(t *testing.T) {
	const slope = 1e-3
	v := newValley(30, 16)
	v.dx, v.dy = 10*v.dx, v.dy/4
	g := newGlacier(v, v.newField(), v.sample(func(_, _ float64) float64 { return 500 }))
	clear(g.pressure)
	g.surface = v.sample(func(x, _ float64) float64 { return -slope * 10 * length * x })
	g.balanceMomentum()
	half := v.dy * float64(v.ny) / 2
	stress := iceWeight * slope * half / hardness // at the walls
	got, want := g.velocity[v.node(v.nx/2, v.ny/2)], stress*stress*stress*half/2
	if math.Abs(got-want) > 0.03*want {
		t.Errorf("the speed is %g m/yr, want %g", got, want)
	}
}
