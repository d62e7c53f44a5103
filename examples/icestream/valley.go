package main

import "math"

// Units are metres, years and pascals throughout.
const (
	length, width = 100e3, 30e3
	iceWeight     = 917 * 9.81 // per unit volume
	seaWeight     = 1028 * 9.81
)

// A valley is a grid of nx × ny cells, numbered across the valley first.
// Thickness belongs to cells and velocity to their corners, the nodes. The ice
// sticks to the head wall and the two sides, and calves into the sea at the far end.
type valley struct {
	nx, ny int
	dx, dy float64
	bed    []float64 // height above sea level
}

// newValley returns a trough that deepens towards the sea, but for one sill.
func newValley(nx, ny int) *valley {
	v := &valley{nx: nx, ny: ny, dx: length / float64(nx), dy: width / float64(ny)}
	v.bed = v.sample(func(x, y float64) float64 {
		return 100 - 800*x + 150*y*y + 80*math.Exp(-100*(x-0.6)*(x-0.6))
	})
	return v
}

// sample evaluates f in each cell, with x from 0 at the head to 1 at the front,
// and y from -1 to 1 between the sides.
func (v *valley) sample(f func(x, y float64) float64) []float64 {
	field := v.newField()
	for i := range v.nx {
		for j := range v.ny {
			field[v.cell(i, j)] = f((float64(i)+0.5)/float64(v.nx), (2*float64(j)+1)/float64(v.ny)-1)
		}
	}
	return field
}

func (v *valley) newField() []float64 { return make([]float64, v.nx*v.ny) }

// cell returns the index of a cell, or of the nearest one inside the valley.
func (v *valley) cell(i, j int) int { return min(max(i, 0), v.nx-1)*v.ny + min(max(j, 0), v.ny-1) }

// A velocity field has two components for each node that is free to move. These
// are the unknowns of the momentum balance, and two that share a cell are less
// than a band apart.
func (v *valley) unknowns() int { return 2 * v.nx * (v.ny - 1) }
func (v *valley) band() int     { return 2*v.ny + 2 }

const wall = -1

// node returns the index of a node's first component, or wall.
func (v *valley) node(i, j int) int {
	if i == 0 || j == 0 || j == v.ny {
		return wall
	}
	return 2 * ((i-1)*(v.ny-1) + j - 1)
}

// corners returns the nodes of a cell, in increasing order.
func (v *valley) corners(i, j int) [4]int {
	return [4]int{v.node(i, j), v.node(i, j+1), v.node(i+1, j), v.node(i+1, j+1)}
}

// A vector has components along and across the valley.
type vector struct{ x, y float64 }

// centre returns the velocity at the centre of a cell, given that at its corners.
func centre(u [4]vector) vector {
	return vector{(u[0].x + u[1].x + u[2].x + u[3].x) / 4, (u[0].y + u[1].y + u[2].y + u[3].y) / 4}
}

// slope returns the gradient of a field in a cell, one-sided at the edges.
func (v *valley) slope(field []float64, i, j int) vector {
	west, east, south, north := max(i-1, 0), min(i+1, v.nx-1), max(j-1, 0), min(j+1, v.ny-1)
	return vector{
		(field[v.cell(east, j)] - field[v.cell(west, j)]) / (float64(east-west) * v.dx),
		(field[v.cell(i, north)] - field[v.cell(i, south)]) / (float64(north-south) * v.dy),
	}
}
