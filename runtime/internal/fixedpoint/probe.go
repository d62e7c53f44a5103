package fixedpoint

import (
	"math"

	"github.com/adprof/adprof/runtime/internal/mem"
)

// nudge is how far a probe moves the state, relative to its size.
const nudge = 0x1p-10

// probe finds the entries that the loop has left alone only because they had converged.
// It moves the named state a little, takes a step, sees what that writes, and undoes it all.
func (s *survey) probe(run course, entry *mem.Memory) {
	c, steps := &s.t.Spares, 1
	aside := c.Borrow()
	// If little has changed, then what some passes write and others do not has not shown either, so the probe
	// takes the first few. But a guess that the loop has replaced may be shared with other goroutines.
	if s.distance(s.entry, run.final) < nudge && !s.allocates(run.final.memory()) {
		entry.Restore(entry.Count(), aside)
		steps = min(run.steps, longestPeriod)
	}
	held := s.hold()
	calm := s.nudge(held, nudge)
	nudged := s.read()
	s.Tests.overruled = true
	s.t.Survives(func() {
		for going := true; going && steps > 0 && s.More(); steps-- {
			going = s.step()
		}
		s.compare(nudged, s.read(), nudge*nudge, calm)
	})
	s.Tests.overruled = false
	c.PutBack(held)
	c.PutBack(aside)
}

// waking is a nudge that wakes an inner solver, and is still too small to matter to the gradient.
const waking = 1e-7

// wake precedes the taping of a step that leaves the named state as it is. That may be because an inner
// solver has nothing left to do, and the step would then say nothing of the fixed point. So an extra one is
// taped from nearby. Wake is given the state to resume from, which may be nil, and returns it.
func (s *survey) wake(it *iteration, resume *mem.Memory) *mem.Memory {
	held := s.hold()
	s.nudge(held, 0)
	nudged, idles := s.read(), false
	s.Tests.overruled = true
	s.t.Survives(func() { idles = s.More() && s.step() && s.distance(nudged, s.read()) == 0 })
	s.Tests.overruled = false
	s.t.Spares.PutBack(held)
	if !it.extra {
		resume, it.extra = s.hold(), true
	}
	if idles {
		s.nudge(resume, waking)
	} else {
		s.nudge(resume, 0) // A solver with a relative tolerance idles only at a residual of exactly zero.
	}
	return resume
}

// nudge moves the named state by a relative amount, or by a few roundings, and returns a reading from before. It adds that
// state to held, since the loop's own lists leave out what the analysis knows that no step uses.
func (d *driver) nudge(held *mem.Memory, amount float64) reading {
	calm := d.read()
	for k, named := range d.namedOf(calm) {
		if s := calm.strips[k]; named {
			s.hold(held)
			s.nudge(calm.values[k], amount)
		}
	}
	return calm
}

// nudge moves numbers towards zero, and zeros upwards, which keeps them in the
// domains of most functions. The amounts differ, since a solver may be blind to a common factor.
func (s strip) nudge(values []float64, amount float64) {
	scale, amount := largest(values), max(amount, 8*s.epsilon())
	if scale == 0 {
		scale = 1
	}
	for i, v := range values {
		share := amount * (1 + float64(i*5%7)/7)
		if math.Abs(v) <= amount*amount*amount*scale {
			s.set(i, v+share*scale)
		} else {
			s.set(i, v-share*v)
		}
	}
}
