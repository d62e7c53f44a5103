package gonum

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	ad "github.com/adprof/adprof/runtime"
)

// RotFwd is the forward rule for x, y = c x + s y, c y - s x.
//
//adprof:rule blas64.Rot writes(x, y)
func RotFwd(t *ad.Tape, x, y blas64.Vector, c, s float64) {
	elements(x).push(t)
	elements(y).push(t)
	blas64.Rot(x, y, c, s)
}

// RotBwd rotates the adjoints the other way. For each pair it adds x·xb + y·yb
// to cb and y·xb - x·yb to sb.
func RotBwd(t *ad.Tape, x blas64.Vector, xb []float64, y blas64.Vector, yb []float64, c float64, cb *float64, s float64, sb *float64) {
	elements(y).pop(t)
	elements(x).pop(t)
	for i := x.N - 1; i >= 0; i-- {
		ix, iy := index(x, i), index(y, i)
		vb := take(yb, iy)
		ub := take(xb, ix)
		if ub == 0 && vb == 0 {
			continue
		}
		accumulate(cb, x.Data[ix]*ub+y.Data[iy]*vb)
		accumulate(sb, y.Data[iy]*ub-x.Data[ix]*vb)
		if xb != nil {
			xb[ix] += c*ub - s*vb
		}
		if yb != nil {
			yb[iy] += s*ub + c*vb
		}
	}
}

// RotgFwd is the forward rule for the rotation that takes (a, b) to (r, 0).
//
//adprof:rule blas64.Rotg
func RotgFwd(_ *ad.Tape, a, b float64) (c, s, r, z float64) {
	return blas64.Rotg(a, b)
}

// RotgBwd uses polar coordinates: dr = c da + s db, and the angle changes by
// (c db - s da)/r. The result z is s if |a| > |b|, and 1/c otherwise.
func RotgBwd(_ *ad.Tape, a float64, ab *float64, b float64, bb *float64, cb, sb, rb, zb float64) {
	if cb == 0 && sb == 0 && rb == 0 && zb == 0 {
		return
	}
	c, s, r, _ := blas64.Rotg(a, b)
	switch {
	case a == -b, a == b && zb != 0:
		// The sign of r, or the meaning of z, jumps here.
		rb = math.NaN()
	case math.Abs(a) > math.Abs(b):
		sb += zb
	case zb != 0:
		cb -= zb / (c * c)
	}
	turn := (c*sb - s*cb) / r
	accumulate(ab, c*rb-s*turn)
	accumulate(bb, s*rb+c*turn)
}
