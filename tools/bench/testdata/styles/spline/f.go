// Package p fits a rational cubic B-spline to a scanned space curve.
package p

import (
	"math"
	"sort"
)

const scale = 1

const (
	degree  = 3
	nCtrl   = 200 * scale
	nPoints = 16 * nCtrl
	fairing = 0.02
)

// Point is a homogeneous point (wx, wy, wz, w).
type Point [4]float64

func lerp(a, b Point, t float64) Point {
	for i := range a {
		a[i] += t * (b[i] - a[i])
	}
	return a
}

// Curve is a NURBS curve.
type Curve struct {
	Knots []float64
	Ctrl  []Point
}

// blossom is de Boor's recursion for point i at level r.
func (c Curve) blossom(r, i int, u float64) Point {
	if r == 0 {
		return c.Ctrl[i]
	}
	t := (u - c.Knots[i]) / (c.Knots[i+degree+1-r] - c.Knots[i])
	return lerp(c.blossom(r-1, i-1, u), c.blossom(r-1, i, u), t)
}

// Eval returns the Cartesian point at parameter u.
func (c Curve) Eval(u float64) [3]float64 {
	span := sort.Search(len(c.Knots), func(i int) bool { return c.Knots[i] > u }) - 1
	span = min(max(span, degree), len(c.Ctrl)-1)
	h := c.blossom(degree, span, u)
	return [3]float64{h[0] / h[3], h[1] / h[3], h[2] / h[3]}
}

type sample struct {
	u   float64
	pos [3]float64
}

func helix(u float64) [3]float64 {
	s, c := math.Sincos(0.5 * u)
	return [3]float64{2 * c, 2 * s, math.Sin(0.11 * u)}
}

// X is x, y, z, log weight and knot offset for each control point.
var X []float64

var scan []sample

func init() {
	for i := 0; i < nCtrl; i++ {
		u := float64(i)
		q := helix(u - 1)
		X = append(X, q[0]+0.1*math.Sin(3*u), q[1]+0.1*math.Cos(5*u), q[2]+0.1, 0.2*math.Sin(u), 0.2*math.Cos(2*u))
	}
	for i := 0; i < nPoints; i++ {
		u := (nCtrl - degree) * (float64(i) + 0.5) / nPoints
		q := helix(u)
		q[i%3] += 0.03 * math.Sin(12.9898*float64(i))
		scan = append(scan, sample{u, q})
	}
}

// F is a robust (pseudo-Huber) fitting error plus a bending penalty.
func F(x []float64) float64 {
	c := Curve{Knots: make([]float64, nCtrl+degree+1)}
	for i := range c.Knots {
		c.Knots[i] = float64(i - degree)
	}
	for i := 0; i < nCtrl; i++ {
		v := x[5*i:]
		w := math.Exp(v[3])
		c.Ctrl = append(c.Ctrl, Point{w * v[0], w * v[1], w * v[2], w})
		c.Knots[i+2] += 0.4 * math.Tanh(v[4])
	}

	const delta, du = 0.1, 0.1
	var fit, bend float64
	for _, s := range scan {
		before, at, after := c.Eval(s.u-du), c.Eval(s.u), c.Eval(s.u+du)
		var d2 float64
		for k := range at {
			d2 += math.Pow(at[k]-s.pos[k], 2)
			acc := (before[k] - 2*at[k] + after[k]) / (du * du)
			bend += acc * acc
		}
		fit += delta * (math.Sqrt(delta*delta+d2) - delta)
	}
	return fit + fairing*bend
}
