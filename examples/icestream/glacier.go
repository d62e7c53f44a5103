package main

import "math"

const timeStep = 0.25

// A glacier is the state of the ice in a valley.
type glacier struct {
	*valley
	friction  []float64 // the coefficient of Weertman's law
	thickness []float64
	velocity  []float64
	atCorners [][4]vector // the velocity again, by cell

	// These follow from the thickness.
	surface  []float64
	pressure []float64 // of the ice on its bed, less that of the water; zero afloat

	momentum
	transport
}

func newGlacier(v *valley, logFriction, thickness []float64) *glacier {
	g := &glacier{
		valley: v, friction: v.newField(), thickness: v.newField(), velocity: make([]float64, v.unknowns()),
		atCorners: make([][4]vector, v.nx*v.ny),
		surface:   v.newField(), pressure: v.newField(), momentum: newMomentum(v), transport: newTransport(v),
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
	g.gather()
	g.moveIce()
	g.settle()
}

// gather copies the velocity from the nodes to the corners of each cell. At the walls it stays zero.
func (g *glacier) gather() {
	for i := range g.nx {
		for j := range g.ny {
			for k, n := range g.corners(i, j) {
				if n != wall {
					g.atCorners[g.cell(i, j)][k] = vector{g.velocity[n], g.velocity[n+1]}
				}
			}
		}
	}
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
