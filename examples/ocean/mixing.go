package main

import "math"

// updateMixing sets the thickness of water that is swapped through each cell's floor in a step.
func (o *ocean) updateMixing() {
	n := o.columns()
	for k := range o.nz - 1 {
		distance := o.depth(k+1) - o.depth(k)
		for c := k * n; c < (k+1)*n; c++ {
			o.mixing[c] = timeStep * diffusivity((o.temperature[c]-o.temperature[c+n])/distance) / distance
		}
	}
}

// diffusivity is weak where warm water lies on cold, and convective where it lies under it.
func diffusivity(stratification float64) float64 {
	const background, convective, neutral = 3e-5, 1e-2, 5e-4
	return background + convective*(1-math.Tanh(stratification/neutral))/2
}

// mix diffuses a tracer vertically. The step is implicit, so each column is a
// tridiagonal system, and all are eliminated together, level by level.
func (o *ocean) mix(tracer []float64) {
	n := o.columns()
	for k := range o.nz {
		dz := o.dz(k)
		for c := k * n; c < (k+1)*n; c++ {
			pivot, content := dz+o.mixing[c], dz*tracer[c]
			if k > 0 {
				pivot += o.mixing[c-n] * (1 - o.coupling[c-n])
				content += o.mixing[c-n] * tracer[c-n]
			}
			o.coupling[c], tracer[c] = o.mixing[c]/pivot, content/pivot
		}
	}
	for c := len(tracer) - n - 1; c >= 0; c-- {
		tracer[c] += o.coupling[c] * tracer[c+n]
	}
}
