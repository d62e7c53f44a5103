// Package ba is ADBench's bundle adjustment.
package ba

import "math"

type vec struct{ x, y, z float64 }

func (a vec) dot(b vec) float64         { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a vec) cross(b vec) vec           { return vec{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x} }
func (a vec) times(k float64) vec       { return vec{k * a.x, k * a.y, k * a.z} }
func (a vec) plus(k float64, b vec) vec { return vec{a.x + k*b.x, a.y + k*b.y, a.z + k*b.z} }

func rotate(r, v vec) vec {
	theta := math.Sqrt(r.dot(r))
	if theta == 0 {
		return v.plus(1, r.cross(v))
	}
	a := r.times(1 / theta)
	sin, cos := math.Sincos(theta)
	return v.times(cos).plus(sin, a.cross(v)).plus(a.dot(v)*(1-cos), a)
}

func F(e, cam, x []float64, w float64, feat []float64) {
	r := rotate(vec{cam[0], cam[1], cam[2]}, vec{x[0] - cam[3], x[1] - cam[4], x[2] - cam[5]})
	p := [2]float64{r.x / r.z, r.y / r.z}
	rho := p[0]*p[0] + p[1]*p[1]
	scale := cam[6] * (1 + cam[9]*rho + cam[10]*rho*rho)
	for i := range p {
		e[i] = w * (scale*p[i] + cam[7+i] - feat[i])
	}
}

func Weight(w float64) float64 { return 1 - w*w }
