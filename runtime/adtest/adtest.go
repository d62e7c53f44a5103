// Package adtest checks a gradient against finite differences, in your own tests.
//
//	func TestGradient(t *testing.T) {
//		adtest.Check(t, F, FAdj, []float64{0.5, 1.2})
//	}
package adtest

import (
	"fmt"
	"math"
	"slices"

	ad "github.com/adprof/adprof/runtime"
)

// A Reporter is told of failures. A *testing.T is one.
type Reporter interface {
	Helper()
	Error(args ...any)
}

// Check reports an error unless adjoint gives the value and the gradient of f at
// x. Both get copies of x. For other signatures, pass closures.
func Check(t Reporter, f func(x []float64) float64, adjoint func(t *ad.Tape, x, xb []float64, seed float64) float64, x []float64) {
	t.Helper()
	gradient, tape := make([]float64, len(x)), ad.NewTape()
	got, want := adjoint(tape, slices.Clone(x), gradient, 1), f(slices.Clone(x))
	// Where products are fused the two may round differently, and the value may be all that cancellation has left of its terms.
	size := math.Abs(want)
	for i, g := range gradient {
		if term := math.Abs(g * x[i]); term <= math.MaxFloat64 {
			size += term
		}
	}
	if !(math.Abs(got-want) <= 1e-12*size) {
		t.Error(fmt.Sprintf("the adjoint returns %v, and the function %v", got, want))
	}
	if err := Compare(f, x, gradient, 1e-6); err != nil {
		t.Error(err)
	}
	if err := tape.Close(); err != nil {
		t.Error(err)
	}
}

// Compare returns an error unless gradient is that of f at x, to a tolerance
// relative to its largest component. It calls f at least 4 times for each.
func Compare(f func(x []float64) float64, x, gradient []float64, tolerance float64) error {
	if len(gradient) != len(x) {
		return fmt.Errorf("the gradient has %d components, and x has %d", len(gradient), len(x))
	}
	scale := 0.0
	for i, g := range gradient {
		if math.IsNaN(g) || math.IsInf(g, 0) {
			return fmt.Errorf("component %d of the gradient is %v", i, g)
		}
		scale = max(scale, math.Abs(g))
	}
	for i, g := range gradient {
		// No one step suits every function: a long one may cross a kink, and a short one drowns in rounding.
		best := math.NaN()
		for _, h := range []float64{1e-4, 1e-3, 1e-5, 1e-6, 1e-7} {
			if d := difference(f, x, i, h*max(math.Abs(x[i]), 1e-2)); math.IsNaN(best) || math.Abs(d-g) < math.Abs(best-g) {
				best = d
			}
			if math.Abs(best-g) <= tolerance*scale {
				break
			}
		}
		if !(math.Abs(best-g) <= tolerance*scale) {
			return fmt.Errorf("component %d of the gradient is %v, but finite differences give %v", i, g, best)
		}
	}
	return nil
}

// difference is the central difference of fourth order.
func difference(f func([]float64) float64, x []float64, i int, h float64) float64 {
	at := func(step float64) float64 {
		y := slices.Clone(x)
		y[i] += step
		return f(y)
	}
	return (8*(at(h)-at(-h)) - (at(2*h) - at(-2*h))) / (12 * h)
}
