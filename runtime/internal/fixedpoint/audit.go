package fixedpoint

import (
	"fmt"
	"math"
	"sync"

	"github.com/adprof/adprof/runtime/internal/process"
)

// The checks of this file set the adjoint of a fixed-point loop against its footprint.
// An adjoint times its entry's size is in the units of the result, whatever those of the entry.

// eachSeries visits the series of each strip, with its part of some
// magnitudes. It reports false if those do not line up with a hand-written loop's adjoint.
func (r *Repetition) eachSeries(magnitudes []magnitude, visit func(e *series, magnitudes []magnitude)) bool {
	u, it := &r.update, r.iteration
	if countFloats(u.strips[:u.variables]) != it.footprint.variables || len(magnitudes) == 0 {
		return false
	}
	for k, s := range u.strips {
		if k >= u.variables {
			s = it.relocation.starts[k-u.variables]
		}
		visit(&u.series[k], magnitudes[:s.len()])
		magnitudes = magnitudes[s.len():]
	}
	return true
}

// startedElsewhere reports whether a loop that took no step was not at a fixed
// point, as far as the values that are used after it go.
func (r *Repetition) startedElsewhere() (far bool) {
	it := r.iteration
	if it.steps > 0 || it.footprint.moved == nil {
		return false
	}
	return !r.eachSeries(it.footprint.moved, func(e *series, moved []magnitude) {
		for i := range min(len(moved), len(e.seeds)) {
			far = far || moved[i] != 0 && e.seeds[i] != 0
		}
	}) || far
}

// idles reports whether the loop writes an entry that the taped iteration only passes on. A
// frozen Jacobian is such an entry, but its adjoint is in proportion to the last step, and is let go.
func (r *Repetition) idles() bool {
	f := &r.iteration.footprint
	var carried, left float64
	r.eachSeries(f.written, func(e *series, written []magnitude) {
		values, previous := e.latest()
		for i, m := range written[:min(len(written), len(values))] {
			carried = max(carried, e.peaks[i]*m.value())
			switch {
			case m == 0 || !r.update.isSum(values[i], previous[i], e.peaks[i], settled):
			case i < len(e.seeds) && e.seeds[i] != 0:
				left = math.Inf(1)
			default:
				left = max(left, math.Abs(values[i])*m.value())
			}
		}
	})
	return left > carried*min(max(settled, 1e3*f.lastStep), 1e-3)
}

// unconverged is the share of the result's sensitivity that the last step of a loop may still change.
const unconverged = 3e-5

// ranOut reports whether the loop reached its count while its steps still mattered. The last
// step of Newton's method may be long and yet do no harm, since it leaves no adjoint behind.
func (r *Repetition) ranOut() bool {
	f := &r.iteration.footprint
	if r.iteration.extra || f.moved == nil {
		return false
	}
	var result, change float64
	r.eachSeries(f.written, func(e *series, written []magnitude) {
		for i := range min(len(written), len(e.peaks)) {
			result += e.peaks[i] * written[i].value()
		}
	})
	r.eachSeries(f.moved, func(e *series, moved []magnitude) {
		for i := range min(len(moved), len(e.first)) {
			change += math.Abs(e.first[i]) * moved[i].value()
		}
	})
	return change > unconverged*result && result > 0
}

// A loopWarning is something that may make a gradient differ from what the user means.
type loopWarning struct{ cause, remedy string }

var (
	notAtFixedPoint = loopWarning{
		"it took no step, and an extra one does not show it to be at a fixed point, so its first guess is differentiated in place of one",
		"if the guess had converged, tighten the tolerance or test it after the first step; if the loop is not meant to run, skip it with an if",
	}
	stillMoving = loopWarning{
		"it ran out of steps while its state was still moving, so the gradient is not that of its result",
		"give it more steps; if its state cycles, or it is not meant to converge, remove FP-LOOP",
	}
)

// warned has the warnings that have been given, so that none is repeated.
var warned sync.Map

func (w loopWarning) give(site *process.Site) {
	type key struct {
		*process.Site
		loopWarning
	}
	if _, given := warned.LoadOrStore(key{site, w}, true); !given {
		fmt.Fprintf(process.Stderr(), "adprof: warning: %s:%d: loop %s: %s\n    %s\n", site.File, site.Line, site.ID, w.cause, w.remedy)
	}
}
