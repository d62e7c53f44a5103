package main

import "math"

// thinnest is the least thickness, which keeps the momentum balance well posed.
const thinnest = 10

// transport holds the work arrays of the conservation of mass, in finite volumes.
type transport struct {
	predicted, rate []float64
}

func newTransport(v *valley) transport { return transport{v.newField(), v.newField()} }

// moveIce advances the thickness by Heun's method.
func (g *glacier) moveIce() {
	g.thickening(g.thickness)
	advance(g.predicted, g.thickness, g.rate)
	g.thickening(g.predicted)
	advance(g.predicted, g.predicted, g.rate)
	for c, h := range g.predicted {
		g.thickness[c] = (g.thickness[c] + h) / 2
	}
}

func advance(next, h, rate []float64) {
	for c := range next {
		next[c] = max(thinnest, h[c]+timeStep*rate[c])
	}
}

// thickening sets g.rate to the rate at which the thickness h changes.
func (g *glacier) thickening(h []float64) {
	for c, bed := range g.bed {
		underside := base(h[c], bed)
		g.rate[c] = snowfall(underside+h[c]) - melt(underside, bed)
	}
	g.flowAlong(h)
	g.flowAcross(h)
}

// snowfall is net of what melts at the surface, and so is negative near sea level.
func snowfall(surface float64) float64 { return 0.8 - 1.5*math.Exp(-surface/300) }

// melt is the loss to the sea, which is warmer at depth and cannot get far into a thin cavity.
func melt(underside, bed float64) float64 {
	return 0.02 * max(0, -underside) * math.Tanh((underside-bed)/75)
}

// flowAlong moves ice through each cell's seaward face. What passes the last one calves.
func (g *glacier) flowAlong(h []float64) {
	for i := range g.nx {
		for j := range g.ny {
			c, corners := g.cell(i, j), g.atCorners(i, j)
			u := (corners[2].x + corners[3].x) / 2
			q := flux(u, h[g.cell(i-1, j)], h[c], h[g.cell(i+1, j)], h[g.cell(i+2, j)]) / g.dx
			g.rate[c] -= q
			if i+1 < g.nx {
				g.rate[g.cell(i+1, j)] += q
			}
		}
	}
}

func (g *glacier) flowAcross(h []float64) {
	for i := range g.nx {
		for j := range g.ny - 1 {
			c, corners := g.cell(i, j), g.atCorners(i, j)
			u := (corners[1].y + corners[3].y) / 2
			q := flux(u, h[g.cell(i, j-1)], h[c], h[g.cell(i, j+1)], h[g.cell(i, j+2)]) / g.dy
			g.rate[c] -= q
			g.rate[g.cell(i, j+1)] += q
		}
	}
}

// flux returns the flow through the face between the middle two of four cells
// in a line, with the thickness reconstructed from upstream.
func flux(u, h0, h1, h2, h3 float64) float64 {
	if u > 0 {
		return u * (h1 + limited(h1-h0, h2-h1)/2)
	}
	return u * (h2 - limited(h2-h1, h3-h2)/2)
}

// limited is van Albada's smooth mean of two differences. It stays near the
// smaller one, unless both are under a metre.
func limited(a, b float64) float64 { return (a*(b*b+1) + b*(a*a+1)) / (a*a + b*b + 2) }
