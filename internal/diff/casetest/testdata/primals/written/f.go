// Package p has callees whose sweeps are written by hand. Their primals could not be differentiated.
package p

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

var X = []float64{0.7, 1.2, 0.4, 1.5}

func opaque(x float64) float64 { return math.Float64frombits(math.Float64bits(x)) }

func square(x float64) float64                 { return opaque(x * x) }
func squareFwd(t *ad.Tape, x float64) float64  { t.PushFloat64(x); return square(x) }
func squareBwd(t *ad.Tape, yb float64) float64 { return 2 * t.PopFloat64() * yb }

// scale's sweeps push nothing, so they leave it to adprof to keep both of its slices.
func scale(y, x []float64, k float64) {
	for i := range y {
		y[i] = opaque(k * x[i] * x[i])
	}
}

func scaleFwd(_ *ad.Tape, y, x []float64, k float64) { scale(y, x, k) }

func scaleBwd(_ *ad.Tape, yb, x, xb []float64, k float64, kb *float64) {
	for i := range yb {
		xb[i], *kb, yb[i] = xb[i]+2*k*x[i]*yb[i], *kb+x[i]*x[i]*yb[i], 0
	}
}

type field struct {
	u    []float64
	gain float64
}

func (f *field) warp() float64 {
	f.u[0] = opaque(math.Sin(f.u[0] * f.gain))
	return f.u[0]
}

func (f *field) warpAdj(_ *ad.Tape, fb *field, seed float64) {
	b := (fb.u[0] + seed) * math.Cos(f.u[0]*f.gain)
	fb.u[0], fb.gain = b*f.gain, fb.gain+b*f.u[0]
}

func F(x []float64) float64 {
	y, f := []float64{x[0], x[1]}, &field{x[2:], x[1]}
	s := 0.0
	for range 2 {
		s += y[0] * y[1] * x[2]
		scale(y, x[2:], square(x[0]))
		s *= f.warp()
		x[3] *= s
	}
	return s * y[1]
}
