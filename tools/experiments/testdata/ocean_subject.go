package main

import ad "github.com/adprof/adprof/runtime"

func subjectNamed(string) subject {
	const steps = 10
	g := newGrid(128, 64, 15)
	flow, temperature := newCirculation(g), g.sample(meanTemperature)[:g.columns()]
	return subject{func() { Uptake(g, flow, temperature, steps) }, func(t *ad.Tape) []float64 {
		sensitivity := make([]float64, g.columns())
		UptakeAdj(t, g, flow, temperature, sensitivity, steps, 1)
		return sensitivity
	}}
}
