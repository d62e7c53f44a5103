package main

//go:generate go run github.com/adprof/adprof/cmd/adprof diff --profile=false --head Uptake(Uptake)/(surfaceTemperature) .

const (
	day      = 86400.0
	year     = 365 * day
	timeStep = day / 2
)

// An ocean is the state of the water on a grid.
type ocean struct {
	*grid
	flow           *circulation
	sunlight, wind []float64

	// The tracers. All but the first are per cubic metre.
	temperature        []float64
	carbon, alkalinity []float64 // dissolved and inorganic
	phosphate, organic []float64 // the two forms of phosphorus

	// Work arrays.
	gain, mixing, coupling, released []float64
}

// newOcean starts from the mean climate, but for the temperature of the top level.
func newOcean(g *grid, flow *circulation, surfaceTemperature []float64) *ocean {
	n := g.cells()
	o := &ocean{
		grid: g, flow: flow, sunlight: g.sample(meanSunlight), wind: g.sample(meanWind)[:g.columns()],
		temperature: g.sample(meanTemperature), carbon: g.sample(meanCarbon), alkalinity: g.sample(meanAlkalinity),
		phosphate: g.sample(meanPhosphate), organic: g.sample(meanOrganic),
		gain: make([]float64, n), mixing: make([]float64, n), coupling: make([]float64, n), released: make([]float64, n),
	}
	copy(o.temperature, surfaceTemperature)
	return o
}

// Uptake returns the carbon that the ocean takes from the air, in teragrams,
// when its surface starts at the given temperatures and is held near them.
func Uptake(g *grid, flow *circulation, surfaceTemperature []float64, steps int) float64 {
	const teragramsPerMole = 12.011e-12
	o, moles := newOcean(g, flow, surfaceTemperature), 0.0
	for range steps {
		moles += o.step(surfaceTemperature)
	}
	return moles * teragramsPerMole
}

// step returns the moles of carbon that the ocean gains.
func (o *ocean) step(surfaceTemperature []float64) float64 {
	o.exchangeHeat(surfaceTemperature)
	o.grow()
	o.recycle()
	o.updateMixing()
	o.move(o.temperature)
	o.move(o.carbon)
	o.move(o.alkalinity)
	o.move(o.phosphate)
	o.move(o.organic)
	return o.exchangeCarbon()
}

func (o *ocean) move(tracer []float64) {
	o.transport(tracer)
	o.mix(tracer)
}
