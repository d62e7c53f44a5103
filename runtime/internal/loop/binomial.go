package loop

import (
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
)

// Binomial runs a loop of at most bound steps, and keeps at most so many
// snapshots to tape its steps from, one at a time, as the backward sweep needs
// them. Steps is the trip count if that is known, and else -1.
func Binomial(t *adjoint.Tape, site *process.Site, bound, steps, snapshots int, r Region) {
	if snapshots < 1 {
		process.Fail(site, "a binomial loop needs at least 1 snapshot, and this one is given %d", snapshots)
	} else if t.MustTape() {
		tapeSteps(t, r)
		return
	}
	g := Begin(t, site, r)
	g.Planned, g.Snapshots = max(0, bound), snapshots
	if steps >= 0 {
		g.Planned = min(g.Planned, steps)
	}
	cost := t.BeginLoop(site)
	start := t.Len()
	going := g.firstPass(cost)
	g.Lineage.EndUntaped(t, site)
	g.Size = t.Len() - start
	t.Profiler.EndFirstPass(&g.Pass, cost)

	if going && g.Planned > 0 {
		if !r.More() {
			return
		}
		cost.AddSteps(1)
		going = g.run(g.Untaped, g.Forward)
		if r.Direct {
			t.Inhibited() // This tells Reach that the step is on the tape.
		}
	}
	switch {
	case !going || !r.More():
	case g.Planned < bound:
		process.Fail(site, "the loop runs past its trip count of %d steps", steps)
	default:
		process.Fail(site, "the loop runs past its bound of %d steps\n    raise the first number after BINOMIAL-CKP", bound)
	}
}

// tapeSteps tapes every step of a loop that could not be replayed, as while other goroutines are running.
func tapeSteps(t *adjoint.Tape, r Region) {
	for going := true; going && r.More(); {
		if going = r.Forward(); r.Direct {
			t.Inhibited()
		}
	}
}

// firstPass runs all the planned steps but the last untaped, and reports whether the loop goes on.
func (g *Call) firstPass(cost *profiler.LoopCost) bool {
	if g.t.Discarding() {
		for ; g.Planned-g.Untaped > 1; g.Untaped++ {
			if !g.More() || !g.RunUntaped(g.Untaped) {
				return false
			}
		}
	}
	for free := g.Snapshots; g.Planned-g.Untaped > 1; free-- {
		s := binomial.Segment{First: g.Untaped, End: g.Untaped + binomial.Split(g.Planned-g.Untaped, free), Snapshots: free}
		g.bar(s)
		for g.Untaped < s.End {
			size := g.t.BarrierSize(g.Site, g.Reads)
			if !g.More() {
				g.Final = size
				g.t.CutShort(g.Untaped)
				return false
			}
			g.Untaped++
			if !g.timedStep(cost, g.Untaped-1) {
				g.t.CutShort(g.Untaped)
				return false
			}
		}
	}
	return true
}

// replayStep tapes the last of the steps of the top barrier, and leaves barriers for the others.
func (g *Call) replayStep(s binomial.Segment) {
	cost := g.t.Profiler.Rewind(&g.Pass, s.End, g.t.BeforePop)
	if s.End == g.Untaped {
		g.Lineage.BeginReversal()
	}
	g.rewind(s.First)
	for ; s.End-s.First > 1; s.Snapshots-- {
		middle := s.First + binomial.Split(s.End-s.First, s.Snapshots)
		g.bar(binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots})
		for ; s.First < middle; s.First++ {
			if !g.More() || !g.timedStep(cost, s.First) {
				Strays(g.Site)
			}
		}
	}
	if g.t.Profiler != nil {
		g.t.Profiler.BeginStep(s.First, g.t.BarrierSize(g.Site, g.Reads))
	}
	if !g.More() {
		Strays(g.Site)
	}
	g.forward(s.First)
}

// timedStep runs one step untaped, and adds it to the loop's cost.
func (g *Call) timedStep(cost *profiler.LoopCost, step int) bool {
	start := cost.BeginAdvance()
	going := g.RunUntaped(step)
	cost.EndAdvance(start)
	return going
}
