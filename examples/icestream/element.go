package main

import "math"

// shapeGradient returns the gradient of the bilinear function that is 1 at a
// cell's corner k and 0 at the others. The point x, y is in the unit square.
func (v *valley) shapeGradient(k int, x, y float64) vector {
	signX, signY := float64(k/2*2-1), float64(k%2*2-1)
	return vector{signX * (0.5 + signY*(y-0.5)) / v.dx, signY * (0.5 + signX*(x-0.5)) / v.dy}
}

// stiffness returns the shallow-shelf operator on one cell of unit viscosity,
// by Gauss quadrature. Row 2k+d is for component d at corner k.
func (v *valley) stiffness() (s [8][8]float64) {
	points, weight := [2]float64{0.5 - 0.5/math.Sqrt(3), 0.5 + 0.5/math.Sqrt(3)}, v.dx*v.dy/4
	for q := range 4 {
		x, y := points[q/2], points[q%2]
		for k := range 4 {
			for l := range 4 {
				a, b := v.shapeGradient(k, x, y), v.shapeGradient(l, x, y)
				s[2*k][2*l] += weight * (4*a.x*b.x + a.y*b.y)
				s[2*k][2*l+1] += weight * (2*a.x*b.y + a.y*b.x)
				s[2*k+1][2*l] += weight * (2*a.y*b.x + a.x*b.y)
				s[2*k+1][2*l+1] += weight * (4*a.y*b.y + a.x*b.x)
			}
		}
	}
	return s
}
