package main

import "math"

const (
	hardness = 4e5  // of ice at about -12 °C, in Glen's law with exponent 3
	coulomb  = 0.5  // the largest ratio of basal stress to effective pressure
	creep    = 1e-5 // a strain rate that keeps the viscosity of still ice finite
	crawl    = 1.0  // a speed that does the same for the drag
)

// A strain is a horizontal strain rate.
type strain struct{ xx, yy, xy float64 }

// strainRate returns the strain rate at the centre of a cell, given the velocity at its corners.
func (v *valley) strainRate(corners [4]vector) (e strain) {
	for k, u := range corners {
		d := v.shapeGradient(k, 0.5, 0.5)
		e.xx += d.x * u.x
		e.yy += d.y * u.y
		e.xy += (d.y*u.x + d.x*u.y) / 2
	}
	return e
}

// glen returns the viscosity of ice, which softens as it deforms.
func glen(e strain) float64 {
	return hardness / 2 / math.Cbrt(e.xx*e.xx+e.yy*e.yy+e.xx*e.yy+e.xy*e.xy+creep*creep)
}

// sliding returns the ratio of basal stress to speed. The stress follows
// Weertman's power law inland, and Coulomb's law as the ice comes afloat.
func sliding(u vector, friction, pressure float64) float64 {
	speed := math.Sqrt(u.x*u.x + u.y*u.y + crawl*crawl)
	power, plastic := friction*math.Cbrt(speed), coulomb*pressure
	return power * plastic / (power + plastic) / speed
}

func (g *glacier) updateViscosity() {
	for i := range g.nx {
		for j := range g.ny {
			c := g.cell(i, j)
			g.viscosity[c] = g.thickness[c] * glen(g.strainRate(g.atCorners(i, j)))
		}
	}
}

func (g *glacier) updateDrag() {
	for i := range g.nx {
		for j := range g.ny {
			c := g.cell(i, j)
			g.drag[c] = sliding(centre(g.atCorners(i, j)), g.friction[c], g.pressure[c])
		}
	}
}
