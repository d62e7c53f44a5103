package ad

import "github.com/adprof/adprof/internal/binomial"

// Binomial runs a loop of at most bound steps, and keeps at most so many
// snapshots to tape its steps from, one at a time, as the backward sweep needs
// them. Steps is the trip count if that is known, and else -1.
// It is for generated code.
func (t *Tape) Binomial(site *Site, bound, steps, snapshots int, r Region) {
	if snapshots < 1 {
		fail(site, "a binomial loop needs at least 1 snapshot, and this one is given %d", snapshots)
	}
	g := &region{Region: r, site: site, lineage: t.newLineage(r), planned: max(0, bound), snapshots: snapshots}
	if steps >= 0 {
		g.planned = min(g.planned, steps)
	}
	cost := t.beginLoop(site)
	start := t.Len()
	going := t.firstPass(g, cost)
	g.lineage.endUntaped(t, site)
	g.size = t.Len() - start
	t.noteFirstPass(g, cost)

	if going && g.planned > 0 {
		if !r.More() {
			return
		}
		cost.addSteps(1)
		going = t.run(g, g.untaped, g.Forward)
		if r.Direct {
			t.Inhibited() // This tells Reach that the step is on the tape.
		}
	}
	switch {
	case !going || !r.More():
	case g.planned < bound:
		fail(site, "the loop runs past its trip count of %d steps", steps)
	default:
		fail(site, "the loop runs past its bound of %d steps\n    raise the first number after BINOMIAL-CKP", bound)
	}
}

// firstPass runs all the planned steps but the last untaped, and reports whether the loop goes on.
func (t *Tape) firstPass(g *region, cost *loopCost) bool {
	if t.Discarding() {
		for ; g.planned-g.untaped > 1; g.untaped++ {
			if !g.More() || !t.advanceStep(g, g.untaped) {
				return false
			}
		}
	}
	for free := g.snapshots; g.planned-g.untaped > 1; free-- {
		s := binomial.Segment{First: g.untaped, End: g.untaped + binomial.Split(g.planned-g.untaped, free), Snapshots: free}
		t.bar(g, s)
		for g.untaped < s.End {
			size := t.snapshotSize(g)
			if !g.More() {
				g.final = size
				t.cutShort(g.untaped)
				return false
			}
			g.untaped++
			if !cost.advance(t, g, g.untaped-1) {
				t.cutShort(g.untaped)
				return false
			}
		}
	}
	return true
}

// cutShort ends the top barrier's steps early, and drops it if none is left.
// Each barrier plans its own steps when it is crossed, so nothing else changes.
func (t *Tape) cutShort(end int) {
	c := &t.checkpoints
	b := c.barriers.top()
	if b.steps.End = end; end > b.steps.First {
		return
	}
	t.notePeak()
	c.barriers.pop()
	c.snapshots.forget(c.dropRecord())
}

// replayStep tapes the last of the steps of the top barrier, and leaves barriers for the others.
func (t *Tape) replayStep(g *region, s binomial.Segment) {
	cost := t.noteRewind(g, s.End)
	if s.End == g.untaped {
		g.lineage.beginReversal()
	}
	t.rewind(g, s.First)
	for ; s.End-s.First > 1; s.Snapshots-- {
		middle := s.First + binomial.Split(s.End-s.First, s.Snapshots)
		t.bar(g, binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots})
		for ; s.First < middle; s.First++ {
			if !g.More() || !cost.advance(t, g, s.First) {
				strays(g.site)
			}
		}
	}
	t.noteStep(g, s.First)
	if !g.More() {
		strays(g.site)
	}
	t.forward(g, s.First)
}
