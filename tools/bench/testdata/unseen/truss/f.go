// Package p is the strain energy of a triangular mesh, from the displacements of its nodes.
package p

import "math"

const side = 120

type point struct{ x, y float64 }

type triangle struct {
	nodes [3]int
	area  float64
}

var nodes, triangles = mesh()

var X = func() []float64 {
	x := make([]float64, 2*side*side)
	for i := range x {
		x[i] = 0.05 * math.Sin(0.3*float64(i))
	}
	return x
}()

func mesh() (ps []point, ts []triangle) {
	for i := range side {
		for j := range side {
			ps = append(ps, point{float64(i), float64(j)})
			if n := i*side + j; i > 0 && j > 0 {
				ts = append(ts, triangle{[3]int{n, n - side, n - 1}, 0.5}, triangle{[3]int{n - side - 1, n - 1, n - side}, 0.5})
			}
		}
	}
	return ps, ts
}

func moved(n int, u []float64) point { return point{nodes[n].x + u[2*n], nodes[n].y + u[2*n+1]} }

func minus(a, b point) point { return point{a.x - b.x, a.y - b.y} }

func (t *triangle) energy(u []float64) float64 {
	a := moved(t.nodes[0], u)
	e, f := minus(moved(t.nodes[1], u), a), minus(moved(t.nodes[2], u), a)
	det := e.x*f.y - e.y*f.x
	stretch := e.x*e.x + e.y*e.y + f.x*f.x + f.y*f.y
	return t.area * ((stretch/det-2)/2 + 5*(det-1)*(det-1))
}

func F(x []float64) (total float64) {
	for i := range triangles {
		total += triangles[i].energy(x)
	}
	return total
}
