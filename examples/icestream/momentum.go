package main

import "math"

// tolerance is for the change of velocity in an iteration, relative to the top speed. Finite differences need a smaller one.
var tolerance = 1e-5

// Glen's law puts the rates at which Picard's errors decay between 0 and 2/3. This about centres them on zero.
const overRelaxation = 1.4

// momentum holds the shallow-shelf equations, in bilinear finite elements.
type momentum struct {
	element         [8][8]float64
	viscosity, drag []float64 // by cell; the viscosity is integrated over depth
	matrix, factor  []float64 // in the form that solve takes
	load, solution  []float64
}

func newMomentum(v *valley) momentum {
	n := v.unknowns()
	return momentum{
		element: v.stiffness(), viscosity: v.newField(), drag: v.newField(),
		matrix: make([]float64, n*v.band()), factor: make([]float64, n*v.band()),
		load: make([]float64, n), solution: make([]float64, n),
	}
}

// balanceMomentum finds the velocity by Picard's iteration, from that of the
// last step: it freezes the viscosity and the drag, and solves what is then linear.
func (g *glacier) balanceMomentum() {
	clear(g.load)
	g.addDrivingStress()
	g.addFrontPressure()
	// $AD FP-LOOP "g.velocity" adj_reduction=1e-10
	for change := 1.0; change > tolerance; {
		g.updateViscosity()
		g.updateDrag()
		g.assemble()
		solve(g.band(), g.matrix, g.factor, g.load, g.solution)
		change = relax(g.velocity, g.solution)
	}
}

// relax moves the velocity towards a solution, and returns how far apart they were.
func relax(velocity, solution []float64) float64 {
	var change, top float64
	for k, u := range solution {
		change, top = max(change, math.Abs(u-velocity[k])), max(top, math.Abs(u))
		velocity[k] += overRelaxation * (u - velocity[k])
	}
	return change / top
}

// addDrivingStress pushes the ice down the slope of its surface.
func (g *glacier) addDrivingStress() {
	for i := range g.nx {
		for j := range g.ny {
			weight := iceWeight * g.thickness[g.cell(i, j)] * g.dx * g.dy
			slope, corners := g.slope(g.surface, i, j), g.corners(i, j)
			spread(g.load, corners[:], vector{-weight * slope.x, -weight * slope.y})
		}
	}
}

// addFrontPressure pulls on the calving front, where the sea does not quite hold the ice back.
func (g *glacier) addFrontPressure() {
	for j := range g.ny {
		c, corners := g.cell(g.nx-1, j), g.corners(g.nx-1, j)
		h := g.thickness[c]
		draft := max(0, -base(h, g.bed[c]))
		spread(g.load, corners[2:], vector{x: (iceWeight*h*h - seaWeight*draft*draft) / 2 * g.dy})
	}
}

// spread shares a force equally among some nodes.
func spread(load []float64, nodes []int, force vector) {
	for _, n := range nodes {
		if n != wall {
			load[n] += force.x / float64(len(nodes))
			load[n+1] += force.y / float64(len(nodes))
		}
	}
}

func (g *glacier) assemble() {
	clear(g.matrix)
	g.addMembraneStress()
	g.addBasalStress()
}

func (g *glacier) addMembraneStress() {
	band := g.band()
	for i := range g.nx {
		for j := range g.ny {
			viscosity, corners := g.viscosity[g.cell(i, j)], g.corners(i, j)
			for k := range 8 {
				for l := range k + 1 {
					if corners[k/2] != wall && corners[l/2] != wall {
						g.matrix[entry(band, corners[k/2]+k%2, corners[l/2]+l%2)] += viscosity * g.element[k][l]
					}
				}
			}
		}
	}
}

// addBasalStress lumps each cell's drag at its corners.
func (g *glacier) addBasalStress() {
	band := g.band()
	for i := range g.nx {
		for j := range g.ny {
			share := g.drag[g.cell(i, j)] * g.dx * g.dy / 4
			for _, n := range g.corners(i, j) {
				if n != wall {
					g.matrix[entry(band, n, n)] += share
					g.matrix[entry(band, n+1, n+1)] += share
				}
			}
		}
	}
}
