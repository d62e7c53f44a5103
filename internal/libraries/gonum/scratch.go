package gonum

import (
	"math"

	ad "github.com/adprof/adprof/runtime"
)

// query is the lwork with which a caller asks only for the best size of work.
const query = -1

// scratch returns the elements of work that a routine may overwrite. Some
// routines clear all of work, however small lwork is.
func scratch(work []float64, lwork int) region {
	if lwork == query {
		return leading(work, 1)
	}
	return leading(work, len(work))
}

// discard pops an output that did not depend on its old values, and clears its adjoint.
func discard(t *ad.Tape, r region, adjoint []float64) {
	r.pop(t)
	r.in(adjoint).fill(0)
}

// undefined fills adjoints with NaN, to say that there is no derivative.
func undefined(adjoints ...region) {
	for _, r := range adjoints {
		r.fill(math.NaN())
	}
}

// settled deals with the two cases in which a routine that works in place needs
// no formula, and reports whether one of them applies. An adjoint of zero stays
// zero, and any other becomes NaN if the routine failed.
func settled(adjoint region, ok bool) bool {
	if adjoint.isZero() {
		return true
	}
	if !ok {
		undefined(adjoint)
	}
	return !ok
}
