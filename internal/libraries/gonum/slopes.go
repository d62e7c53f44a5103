package gonum

import "math"

// chain adds seed·slope() to the adjoint of a scalar. It does not ask for a slope
// that is not needed, which may be costly or infinite.
func chain(adjoint *float64, seed float64, slope func() float64) {
	if adjoint != nil && seed != 0 {
		*adjoint += seed * slope()
	}
}

const (
	// For a real function f, f(x + i·nudge) is f(x) + i·nudge·f'(x) to within
	// rounding. That gives the derivative of a series or continued fraction even
	// where its value ends after a few terms, as it does at whole numbers.
	nudge = 0x1p-200

	// An expansion that needs more terms than this has a slope of NaN.
	mostTerms = 1 << 23
)

func nudged(x float64) complex128 { return complex(x, nudge) }

func exact(x float64) complex128 { return complex(x, 0) }

// logSlope returns f'/f for an expansion f that has one nudged argument. It
// doubles the number of terms until that makes no difference.
func logSlope(f func(terms int) complex128) float64 {
	last := math.NaN()
	for terms := 16; terms <= mostTerms; terms *= 2 {
		v := f(terms)
		slope := imag(v) / nudge / real(v)
		if math.IsNaN(slope) || math.Abs(slope-last) <= 1e-13*math.Abs(slope) {
			return slope
		}
		last = slope
	}
	return math.NaN()
}

// timesLog returns p·log, the logarithm of a power, which is zero if p is.
func timesLog(p, log float64) float64 {
	if p == 0 {
		return 0
	}
	return p * log
}
