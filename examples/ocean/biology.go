package main

import "math"

const (
	// Redfield's ratios, per mole of phosphorus.
	carbonRatio, nitrogenRatio = 117, 16

	dissolvedShare = 0.67 // of what plankton make; the rest sinks
	litDepth       = 150  // the depth below which nothing grows
)

// grow turns phosphate into organic matter in the sunlit levels. What sinks
// is remineralised on the way down by Martin's law, and at last on the floor.
func (o *ocean) grow() {
	n := o.columns()
	for column, wet := range o.wet {
		if !wet {
			continue
		}
		sinking := 0.0 // per unit area
		for k := range o.nz {
			c, dz := k*n+column, o.dz(k)
			released := sinking / dz
			if o.top[k] < litDepth {
				made := timeStep * production(o.phosphate[c], o.temperature[c], o.sunlight[c])
				o.organic[c] += dissolvedShare * made
				sinking += (1 - dissolvedShare) * made * dz
				released = -made
			} else {
				released *= 1 - math.Pow(o.top[k+1]/o.top[k], -0.9)
				sinking -= released * dz
			}
			if k == o.nz-1 {
				released += sinking / dz
			}
			o.released[c] = released
		}
	}
}

// production is limited by light and by phosphate, and rises with temperature by Eppley's law.
func production(phosphate, temperature, light float64) float64 {
	const rate, halfLight, halfPhosphate = 2e-3 / year, 30, 5e-4
	return rate * math.Exp(0.063*(temperature-15)) * light / (light + halfLight) * phosphate / (phosphate + halfPhosphate)
}

// recycle decays dissolved organic matter, and credits the inorganic tracers with all that was released.
func (o *ocean) recycle() {
	const lifetime = year / 2
	for c, organic := range o.organic {
		decayed := organic * timeStep / lifetime
		released := o.released[c] + decayed
		o.organic[c] -= decayed
		o.phosphate[c] += released
		o.carbon[c] += carbonRatio * released
		o.alkalinity[c] -= nitrogenRatio * released
	}
}
