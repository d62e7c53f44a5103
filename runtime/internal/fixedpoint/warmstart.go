package fixedpoint

import (
	"github.com/adprof/adprof/runtime/internal/loop"
	"github.com/adprof/adprof/runtime/internal/mem"
)

// A loop that starts converged takes no step, and so has none to tape. It is
// given a trial: a run from the same state whose first step overrules the tests
// of convergence. The last step of that is taped, and then all of it is undone.

// Tests stands for the conditions that end a fixed-point loop because it has
// converged, as opposed to those that count its steps or keep it from running. The
// loop calls a method when such a test says to stop, and goes on if that returns
// true.
type Tests struct {
	// Unseen says that the loop has a way out whose condition cannot be overruled.
	Unseen bool

	overruled bool
	met       bool // some test has said to stop
	vague     bool // and that was not a comparison of floats
}

// Tolerance is for a comparison of floats.
func (t *Tests) Tolerance() bool {
	t.met = true
	return t.overruled
}

// Flag is for any other condition that may stand for one.
func (t *Tests) Flag() bool {
	t.met, t.vague = true, true
	return t.overruled
}

// reach returns how far a trial may take the state, relative to its size, if the loop did start converged.
func (t *Tests) reach() float64 {
	if t.vague {
		return 1e-4
	}
	return 1e-2
}

// longestTrial bounds a trial, which the primal never runs and so need not end.
const longestTrial = defaultMaxIter

// wantsExtra reports whether the primal's own steps will not do. A first step that
// allocates its result will not, because the guess may share memory with a parameter.
func (d *driver) wantsExtra(primal course) bool {
	return (primal.tested || d.Tests.Unseen) && (primal.steps == 0 || primal.steps == 1 && d.allocates(primal.final.memory()))
}

// trial returns the run whose last step is to be taped. If that is an extra one it also returns the state to resume from.
func (d *driver) trial(it *iteration, primal course) (run course, resume *mem.Memory) {
	resume = d.hold()
	ended := d.t.Survives(func() { run = d.converge(true) })
	// A step that divides by the residual has no value at the very solution, but has one nearby.
	if ended && run.final.spoilt() && !d.entry.spoilt() && !d.allocates(run.final.memory()) {
		d.t.Spares.PutBack(resume)
		resume = d.hold()
		ended = d.t.Survives(func() {
			d.nudge(resume, nudge)
			run = d.converge(true)
		})
	}
	ended, d.Tests.overruled = ended && run.steps < longestTrial, false
	if it.extra = ended && run.steps > primal.steps; it.extra {
		return run, resume
	}
	d.t.Spares.PutBack(resume)
	// Otherwise a count or a guard has kept the loop from running, which is no cause for doubt.
	it.doubted = primal.steps == 0 && (!ended || d.Tests.Unseen)
	return primal, nil
}

// resume undoes an extra iteration, and takes the primal's last step if it has one.
func (d *driver) resume(state *mem.Memory, primal course) {
	d.t.Spares.PutBack(state)
	if primal.steps > 0 && (!d.More() || d.step() && !primal.partial && d.More()) {
		loop.Strays(d.site)
	}
}

// movesBack returns the moves from where the primal leaves its state to where the extra iteration did.
func (d *driver) movesBack(it *iteration) []move { return movesBetween(d.track(), it.relocation.ends) }
