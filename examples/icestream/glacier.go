package main

import "math"

const timeStep = 0.25

// A glacier is the state of the ice in a valley.
type glacier struct {
	*valley
	friction  []float64 // the coefficient of Weertman's law
	thickness []float64
	velocity  []float64

	// These follow from the thickness.
	surface  []float64
	pressure []float64 // of the ice on its bed, less that of the water; zero afloat

	momentum
	transport
}

func newGlacier(v *valley, logFriction, thickness []float64) *glacier {
	g := &glacier{
		valley: v, friction: v.newField(), thickness: v.newField(), velocity: make([]float64, v.unknowns()),
		surface: v.newField(), pressure: v.newField(), momentum: newMomentum(v), transport: newTransport(v),
	}
	for c, f := range logFriction {
		g.friction[c] = math.Exp(f)
	}
	copy(g.thickness, thickness)
	g.settle()
	return g
}

// step finds the velocity that balances the present geometry, and moves the ice with it.
func (g *glacier) step() {
	g.balanceMomentum()
	g.moveIce()
	g.settle()
}

// atCorners returns the velocity at the corners of a cell. At the walls it is zero.
func (g *glacier) atCorners(i, j int) (u [4]vector) {
	for k, n := range g.corners(i, j) {
		if n != wall {
			u[k] = vector{g.velocity[n], g.velocity[n+1]}
		}
	}
	return u
}

// settle rests the ice on its bed, or floats it where it is too thin.
func (g *glacier) settle() {
	for c, h := range g.thickness {
		g.surface[c] = base(h, g.bed[c]) + h
		g.pressure[c] = effectivePressure(h, g.bed[c])
	}
}

// base returns the height of the underside of the ice.
func base(thickness, bed float64) float64 { return max(bed, -thickness*iceWeight/seaWeight) }

// effectivePressure takes the water under the ice to be connected to the sea.
func effectivePressure(thickness, bed float64) float64 {
	return max(0, iceWeight*thickness-seaWeight*max(0, -bed))
}
