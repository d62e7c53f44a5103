package main

// transport carries a tracer with the circulation and its eddies for one step.
func (o *ocean) transport(tracer []float64) {
	clear(o.gain)
	advect(o.gain, tracer, o.flow.east)
	advect(o.gain, tracer, o.flow.north)
	advect(o.gain, tracer, o.flow.down)
	diffuse(o.gain, tracer, o.flow.east)
	diffuse(o.gain, tracer, o.flow.north)
	for c, gain := range o.gain {
		tracer[c] += timeStep * gain / o.volume[c]
	}
}

// advect adds what flows through some faces to each cell's gain, by the
// Lax-Wendroff scheme with a limiter.
func advect(gain, tracer []float64, faces []face) {
	for _, f := range faces {
		far, up, down := f.cells[0], f.cells[1], f.cells[2]
		if f.flow < 0 {
			far, up, down = f.cells[3], f.cells[2], f.cells[1]
		}
		slope := vanLeer(tracer[up]-tracer[far], tracer[down]-tracer[up])
		flux := f.flow * (tracer[up] + (1-f.courant)*slope/2)
		gain[f.cells[1]] -= flux
		gain[f.cells[2]] += flux
	}
}

// vanLeer is the harmonic mean of two differences, or zero at an extremum.
func vanLeer(a, b float64) float64 {
	if a*b <= 0 {
		return 0
	}
	return 2 * a * b / (a + b)
}

func diffuse(gain, tracer []float64, faces []face) {
	for _, f := range faces {
		flux := f.exchange * (tracer[f.cells[1]] - tracer[f.cells[2]])
		gain[f.cells[1]] -= flux
		gain[f.cells[2]] += flux
	}
}
