// Package kit has the sweeps that several cases call, from another package.
package kit

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

// Mix sets y[i] to y[i]·sin(x[i]), in order, so overlap matters.
func Mix(y, x []float64) {
	for i := range y {
		y[i] *= math.Sin(x[i])
	}
}

func MixFwd(t *ad.Tape, y, x []float64) {
	for i := range y {
		t.PushFloat64(y[i] * math.Cos(x[i]))
		t.PushFloat64(math.Sin(x[i]))
		y[i] *= math.Sin(x[i])
	}
}

// MixBwd reads only the tape, so nothing else restores what a replay needs.
func MixBwd(t *ad.Tape, yb, xb []float64) {
	for i := len(yb) - 1; i >= 0; i-- {
		b := yb[i]
		yb[i] = b * t.PopFloat64()
		xb[i] += b * t.PopFloat64()
	}
}

func Ramp(n int, from float64) []float64 {
	u := make([]float64, n)
	for i := range u {
		u[i] = from + float64(i)/7
	}
	return u
}
