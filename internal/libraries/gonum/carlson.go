package gonum

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	ad "github.com/adprof/adprof/runtime"
)

// EllipticRFFwd is the forward rule for Carlson's symmetric integral RF.
//
//adprof:rule mathext.EllipticRF
func EllipticRFFwd(_ *ad.Tape, x, y, z float64) float64 {
	return mathext.EllipticRF(x, y, z)
}

// EllipticRFBwd uses ∂RF/∂z = -RD(x, y, z)/6, and the symmetry of RF.
func EllipticRFBwd(_ *ad.Tape, x float64, xb *float64, y float64, yb *float64, z float64, zb *float64, seed float64) {
	chain(xb, seed, func() float64 { return -mathext.EllipticRD(y, z, x) / 6 })
	chain(yb, seed, func() float64 { return -mathext.EllipticRD(z, x, y) / 6 })
	chain(zb, seed, func() float64 { return -mathext.EllipticRD(x, y, z) / 6 })
}

// EllipticRDFwd is the forward rule for Carlson's symmetric integral RD.
//
//adprof:rule mathext.EllipticRD
func EllipticRDFwd(_ *ad.Tape, x, y, z float64) float64 {
	return mathext.EllipticRD(x, y, z)
}

// EllipticRDBwd uses the symmetry of RD in x and y. RD is homogeneous, so that
// x ∂RD/∂x + y ∂RD/∂y + z ∂RD/∂z = -3/2 RD.
func EllipticRDBwd(_ *ad.Tape, x float64, xb *float64, y float64, yb *float64, z float64, zb *float64, seed float64) {
	chain(xb, seed, func() float64 { return slopeOfRD(x, y, z) })
	chain(yb, seed, func() float64 { return slopeOfRD(y, x, z) })
	chain(zb, seed, func() float64 {
		sum := 1.5 * mathext.EllipticRD(x, y, z)
		if x != 0 {
			sum += x * slopeOfRD(x, y, z)
		}
		if y != 0 {
			sum += y * slopeOfRD(y, x, z)
		}
		return -sum / z
	})
}

// slopeOfRD returns ∂RD/∂x. The closed form divides by x - z, so it differentiates
// the duplication formula instead, in which l = √(xy) + √(yz) + √(zx):
//
//	RD(x, y, z) = 3/(√z (z+l)) + RD((x+l)/4, (y+l)/4, (z+l)/4)/4.
func slopeOfRD(x, y, z float64) (sum float64) {
	dx, dz, weight := 1.0, 0.0, 3.0 // The tangent of y is that of z.
	for range 40 {
		rx, ry, rz := math.Sqrt(x), math.Sqrt(y), math.Sqrt(z)
		l, dl := rx*ry+ry*rz+rz*rx, dx*(ry+rz)/(2*rx)
		if dz != 0 {
			dl += dz * ((rz+rx)/(2*ry) + (rx+ry)/(2*rz))
		}
		sum -= weight / (rz * (z + l)) * (dz/(2*z) + (dz+dl)/(z+l))
		x, y, z = (x+l)/4, (y+l)/4, (z+l)/4
		dx, dz, weight = (dx+dl)/4, (dz+dl)/4, weight/4
	}
	return sum
}
