package main

import (
	"math"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

// patchy returns surface temperatures of which no two are equal, since there the limiter has a kink.
func patchy(g *grid) []float64 {
	temperature := g.sample(meanTemperature)[:g.columns()]
	for c := range temperature {
		temperature[c] += math.Sin(float64(c))
	}
	return temperature
}

func TestGradient(t *testing.T) {
	const steps = 4
	g := newGrid(10, 8, 6)
	flow := newCirculation(g)
	adtest.Check(t,
		func(x []float64) float64 { return Uptake(g, flow, x, steps) },
		func(t *ad.Tape, x, xb []float64, seed float64) float64 {
			return UptakeAdj(t, g, flow, x, xb, steps, seed)
		},
		patchy(g))
}

func TestUniformTracerStaysUniform(t *testing.T) {
	for _, g := range []*grid{newGrid(32, 16, 6), newGrid(9, 10, 5), newGrid(4, 4, 4)} {
		o, tracer := newOcean(g, newCirculation(g), patchy(g)), g.sample(func(_, _ float64) float64 { return 1 })
		o.updateMixing()
		o.move(tracer)
		for c, value := range tracer {
			if math.Abs(value-1) > 1e-13 {
				t.Fatalf("cell %d of %d holds %v", c, len(tracer), value)
			}
		}
	}
}

func TestCarbonIsConserved(t *testing.T) {
	g := newGrid(32, 16, 8)
	surface := patchy(g)
	o := newOcean(g, newCirculation(g), surface)
	stock := func() (moles float64) {
		for c, volume := range g.volume {
			moles += volume * (o.carbon[c] + carbonRatio*o.organic[c])
		}
		return moles
	}
	before, uptake := stock(), 0.0
	for range 20 {
		uptake += o.step(surface)
	}
	if gain := stock() - before; !(math.Abs(gain-uptake) < 1e-6*math.Abs(uptake)) {
		t.Errorf("the ocean gained %g moles, and took %g from the air", gain, uptake)
	}
}
