package loop

import (
	"math"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
)

// Binomial runs a marked loop of at most bound steps, and keeps at most so many snapshots to
// tape its steps from, as the backward sweep needs them. Steps is the trip count if that is known, and else -1.
func Binomial(t *adjoint.Tape, site *process.Site, bound, steps, snapshots int, r Region) {
	if max(snapshots, site.Shape.Snapshots) < 1 {
		process.Fail(site, "a binomial loop needs at least 1 snapshot, and this one is given %d", snapshots)
	} else if t.MustTape() {
		Taped(t, r)
		return
	}
	planned := max(0, bound)
	if steps >= 0 {
		planned = min(planned, steps)
	}
	switch overruns := run(Begin(t, site, r), outline.Course{Planned: planned, Snapshots: max(1, snapshots)}, planned); {
	case overruns && planned < bound:
		process.Fail(site, "the loop runs past its trip count of %d steps", steps)
	case overruns:
		process.Fail(site, "the loop runs past its bound of %d steps\n    raise the first number after BINOMIAL-CKP", bound)
	}
}

// Shaped runs a loop that has no directive, as the shape of its site says. Steps is as for Binomial.
func Shaped(t *adjoint.Tape, site *process.Site, steps int, r Region) {
	if t.MustTape() || t.Discarding() {
		Taped(t, r)
		return
	}
	run(Begin(t, site, r), outline.Course{Planned: max(0, steps)}, math.MaxInt)
}

// Taped runs one whose steps are all taped. It takes what Shaped does, for the reason given at InhibitedFragment.
//
//go:noinline
func Taped(t *adjoint.Tape, r Region) {
	for going := true; going && r.More(); {
		if going = r.Forward(); r.Direct {
			t.Inhibited() // This tells Reach that the step is on the tape.
		}
	}
}

// A pass is one call of a loop. It does not change after its first pass.
type pass struct {
	*Call
	course  outline.Course
	blocks  binomial.Blocks
	untaped int // steps
}

// run makes the first pass, and reports whether the loop would take more than so many steps.
func run(g *Call, course outline.Course, most int) (overruns bool) {
	l := &pass{Call: g, course: course, blocks: g.Site.Shape.For(course.Planned, course.Snapshots)}
	t, cost := g.t, g.t.BeginLoop(g.Site)
	if g.deferred.Replayer = l; cost != nil {
		t.Profiler.BeginSteps(g.Site, course)
	}
	going, final, start := true, int64(0), t.Len()
	if l.blocks.Count > 1 {
		going, final = l.advance(cost)
		g.Lineage.EndUntaped(t, g.Site)
	}
	if l.blocks.Tail >= 0 {
		defer t.SetTail(t.InTail())
	}
	for l.course.Steps = l.untaped; going; l.course.Steps++ {
		m := l.measure(cost)
		if !g.More() {
			final = m.Bytes()
			break
		}
		if l.course.Steps == most {
			return true
		}
		if l.course.Steps == l.blocks.Tail {
			t.SetTail(true)
		}
		if cost != nil && l.blocks.Count == 1 && g.Direct && g.Watch == nil && !g.Site.Irreversible && !g.Site.Listed && process.WantsTrial(g.Site) {
			g.trial()
		}
		if going = l.tape(l.course.Steps, cost, &m); g.Direct {
			t.Inhibited() // This tells Reach that the step is on the tape.
		}
		if cost != nil && l.blocks.Count == 1 && g.Site.Unmarked && l.futile(cost.Listing(), m.Bytes(), t.Len()-start) {
			process.NoteUnsavable(g.Site)
		}
	}
	if cost != nil {
		t.Profiler.EndSteps(cost, l.course, l.blocks, final)
	}
	return false
}

// futile reports whether to stop measuring the snapshots of a loop, and so leave it taped. That is so if
// listing one takes as long as very many steps; or longer than one, and it is so large beside what the steps
// have taped so far that no shape would save anything.
func (l *pass) futile(listing float64, snapshot, taped int64) bool {
	const veryMany, telling = 32, 64
	steps := float64(l.course.Steps + 1)
	all := float64(taped) * max(1, float64(l.blocks.Planned)/steps)
	return listing > veryMany || listing > 1 && (l.blocks.Planned > 0 || steps >= telling) && 2*float64(snapshot) > all
}

// measure precedes the condition of a step that is to be taped. The profile needs the size of a snapshot at every step, since any has one under some shape.
func (l *pass) measure(cost *profiler.LoopCost) profiler.Taping {
	if cost == nil {
		return profiler.Taping{}
	}
	return l.t.Profiler.Measure(l.Site, func() int64 {
		if l.blocks.Count == 1 && l.Site.Unmarked && process.Unsavable(l.Site) {
			return 0
		}
		return l.t.BarrierSize(l.Site, l.Reads)
	})
}

// tape tapes a step, and reports whether the loop goes on.
func (l *pass) tape(step int, cost *profiler.LoopCost, m *profiler.Taping) bool {
	if cost == nil {
		return l.run(step, l.Forward)
	}
	l.t.Profiler.BeginStep(m)
	going := l.run(step, l.Forward)
	l.t.Profiler.EndStep(m)
	return going
}

// advance runs all the planned blocks but the last untaped, and reports whether the loop goes on. If
// the condition has ended it, then in a profiling build it also returns the size of a snapshot there.
func (l *pass) advance(cost *profiler.LoopCost) (going bool, final int64) {
	b, discarding := l.blocks, l.t.Discarding()
	for s := (binomial.Segment{End: b.Count, Snapshots: b.Snapshots}); s.End-s.First > 1; s.Snapshots-- {
		middle := s.Middle(b.Short())
		if !discarding {
			l.save(cost, binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots})
		}
		for s.First = middle; l.untaped < b.Start(middle); {
			if cost != nil {
				final = l.t.BarrierSize(l.Site, l.Reads)
			}
			if going = l.More(); going {
				l.untaped, final = l.untaped+1, 0
				going = l.timedStep(cost, l.untaped-1)
			}
			if !going && !discarding {
				l.t.CutShort(b.Covering(l.untaped))
			}
			if !going {
				return false, final
			}
		}
	}
	return true, 0
}

func (l *pass) save(cost *profiler.LoopCost, blocks binomial.Segment) {
	start := cost.Start()
	l.bar(blocks)
	cost.EndSaving(start, true)
}

// Replay tapes the last of the blocks of the top barrier, and leaves barriers for the others.
func (l *pass) Replay(s binomial.Segment) {
	t, b, first := l.t, l.blocks, s.End == l.blocks.Covering(l.untaped)
	t.Calm() // The replay of the call around it may have ended in a panic.
	var cost *profiler.LoopCost
	if t.Profiler != nil {
		cost = t.Profiler.Rewind(l.Site, l.course, b, first, t.BeforePop)
	}
	if first {
		l.Lineage.BeginReversal()
	}
	start := cost.Start()
	l.rewind(s.First)
	cost.EndSaving(start, false)
	for ; s.End-s.First > 1; s.Snapshots-- {
		middle := s.Middle(b.Short())
		l.save(cost, binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots})
		for step := b.Start(s.First); step < b.Start(middle); step++ {
			if !l.More() || !l.timedStep(cost, step) {
				Strays(l.Site)
			}
		}
		s.First = middle
	}
	from, to := b.Start(s.First), min(b.Start(s.End), l.untaped)
	l.Lineage.Replay(t, l.Site, func() bool {
		for step := from; step < to; step++ {
			m := l.measure(cost)
			if !l.More() || !l.tape(step, cost, &m) && step < to-1 {
				Strays(l.Site)
			}
			if l.Direct && step < to-1 { // The last is what Reach has come for.
				t.Inhibited()
			}
		}
		return true
	})
	if start = cost.Start(); !l.Direct {
		t.PutBack()
	}
	if cost != nil {
		cost.EndSaving(start, false)
		t.Profiler.EndBlock(to - from)
	}
	if l.Direct {
		t.Entering(profiler.AnyStep)
	}
}

// timedStep runs one step untaped, and adds it to the loop's cost.
func (l *pass) timedStep(cost *profiler.LoopCost, step int) bool {
	start := cost.Start()
	going := l.RunUntaped(step)
	cost.EndAdvance(start)
	return going
}
