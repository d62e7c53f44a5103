package ad

import (
	"github.com/adprof/adprof/runtime/internal/tree"
	"github.com/adprof/adprof/runtime/profile"
)

// A loopCost is what a loop has done in a round trip. Outside a profiling
// build it is nil, and the functions of this file measure nothing.
type loopCost struct {
	profile.Loop
	site       *Site
	firstSteps int64                      // the untaped runs of first passes
	reversals  map[profile.Reversal]int64 // the counts, which are 0 in the keys
}

func (p *profiler) loop(site *Site) *loopCost {
	c := p.cost(site)
	if c.loop == nil {
		c.loop = &loopCost{site: site, reversals: map[profile.Reversal]int64{}}
		p.loops = append(p.loops, c.loop)
	}
	return c.loop
}

func (c *loopCost) describe() profile.Loop {
	l, s := c.Loop, c.site
	l.ID, l.Package, l.File, l.Line, l.Pinned = s.ID, s.Package, s.File, s.Line, s.Pinned
	l.Reruns = l.Advances - c.firstSteps
	for r, count := range c.reversals {
		r.Count = count
		l.Reversals = append(l.Reversals, r)
	}
	return l
}

func (c *loopCost) addSteps(n int) {
	if c != nil {
		c.Steps += int64(n)
	}
}

// advance runs one step untaped.
func (c *loopCost) advance(t *Tape, g *region, step int) bool {
	if c == nil {
		return t.advanceStep(g, step)
	}
	start := now()
	going := t.advanceStep(g, step)
	c.AdvanceNS += now() - start - clockCost()
	c.Advances++
	return going
}

// beginLoop precedes a loop of either kind.
func (t *Tape) beginLoop(site *Site) *loopCost {
	if !t.profiled() || t.Discarding() {
		return nil
	}
	t.openTrip()
	t.endRegions(t.size())
	t.noteSizes()
	c := t.profiler.loop(site)
	c.Calls++
	return c
}

// snapshotSize returns what a barrier would take now. The profile needs that
// at every step, since any of them has a snapshot under some schedule.
func (t *Tape) snapshotSize(g *region) int64 {
	p := t.profiler
	if p == nil {
		return 0
	}
	p.dry.dry, p.dry.opaque = true, recordSize+barrierSize
	t.list(g.site, g.Reads, &p.dry)
	return p.dry.opaque
}

// noteFirstPass follows the untaped part of a binomial loop's first pass.
func (t *Tape) noteFirstPass(g *region, c *loopCost) {
	if c == nil {
		return
	}
	c.addSteps(g.untaped)
	c.firstSteps += int64(g.untaped)
	c.Snapshots = max(c.Snapshots, g.snapshots)
	if p := t.profiler; g.untaped > 0 {
		// The tree is not told of sizes that depend on the number of snapshots.
		p.fold.Reached(t.recent)
		t.recent = 0
		p.tree.Write(t.Len() - g.size)
	}
}

// noteRewind precedes the replay of the step before end.
func (t *Tape) noteRewind(g *region, end int) *loopCost {
	p := t.profiler
	if p == nil {
		return nil
	}
	t.endRegions(0)
	t.beforePop()
	size, c := t.noteSizes(), p.loop(g.site)
	switch r := p.replay(); {
	case end == g.untaped && p.tree.Open() > 0:
		c.reversals[profile.Reversal{Planned: g.planned, Untaped: g.untaped, Snapshots: g.snapshots}]++
		n := tree.Node{Kind: tree.Binomial, Site: process.number(g.site), Snapshot: g.final, Planned: g.planned, Snapshots: g.snapshots}
		p.tree.Reverse(n, size-g.size, size)
		p.replays = append(p.replays, openReplay{site: g.site, region: g})
		p.regions++
	case r != nil && r.region == g:
		p.tree.End()
		r.turned = false
	default:
		fail(g.site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	return c
}

// noteStep precedes the taping of a step in a replay.
func (t *Tape) noteStep(g *region, step int) {
	if p := t.profiler; p != nil {
		p.tree.Step(t.snapshotSize(g), t.noteSizes())
		r := p.replay()
		r.step, r.pushed, r.records = step, t.size(), t.checkpoints.records.n
	}
}

// opened counts what waits for a replay, in the fold and in the tree. The tree counts loops too.
type opened struct{ fold, tree int }

// openedSince returns how many more are open than were before.
func (t *Tape) openedSince(before opened) opened {
	p := t.profiler
	if p == nil {
		return opened{}
	}
	t.endRegions(t.size())
	return opened{p.fold.Open() - before.fold, p.tree.Open() - before.tree}
}

// noteRepeats precedes the repeats of a fixed-point iteration.
func (t *Tape) noteRepeats(it *iteration) {
	p := t.profiler
	if p == nil {
		return
	}
	if t.endRegions(0); p.leaf.site != 0 || p.tree.Open() < it.opened.tree {
		fail(it.site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	p.fold.BeginRepeats(it.opened.fold, it.size)
	p.tree.BeginRepeats(it.opened.tree, it.size)
}

// noteCopy precedes the pushing of a copy of the iteration.
func (t *Tape) noteCopy(it *iteration) {
	if p := t.profiler; p != nil {
		size := t.noteSizes()
		p.fold.Repeat(size)
		p.tree.Repeat(size)
		p.loop(it.site).Repeats++
	}
}

// noteCopyReversed follows the backward sweep of a copy.
func (t *Tape) noteCopyReversed() {
	if p := t.profiler; p != nil {
		t.endRegions(0)
		t.noteSizes()
		p.tree.End()
	}
}

// noteRepeatsEnded precedes the dropping of the iteration.
func (t *Tape) noteRepeatsEnded() {
	if p := t.profiler; p != nil {
		t.noteSizes()
		p.fold.EndRepeats()
		p.tree.EndRepeats()
	}
}
