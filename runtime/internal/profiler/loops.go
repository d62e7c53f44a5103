package profiler

import (
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
	"github.com/adprof/adprof/runtime/profile"
)

// A Pass is the first pass of a fragment or of a binomial loop.
type Pass struct {
	Site *process.Site

	// The rest is for loops.
	Planned, Snapshots int
	Untaped            int   // the steps that it did not tape
	Size               int64 // the bytes that it left for them
	Final              int64 // in a profile, the size of a snapshot where the condition ended the loop
}

// IsLoop reports whether it is a loop's.
func (g *Pass) IsLoop() bool { return g.Snapshots > 0 }

// BeginFragment follows the restoring of a fragment's snapshot.
func (p *Profiler) BeginFragment(g *Pass) {
	p.BeginReverse(g.Site)
	r := p.replay()
	r.region, r.pushed, r.records = g, p.tape.Size(), p.tape.Records()
	p.regions++
}

// A LoopCost is what a loop has done in a round trip. Outside a profiling
// build it is nil, as the profiler is, and then neither measures anything.
type LoopCost struct {
	profile.Loop
	site       *process.Site
	firstSteps int64                      // the untaped runs of first passes
	reversals  map[profile.Reversal]int64 // the counts, which are 0 in the keys
}

func (p *Profiler) loop(site *process.Site) *LoopCost {
	c := p.cost(site)
	if c.loop == nil {
		c.loop = &LoopCost{site: site, reversals: map[profile.Reversal]int64{}}
		p.loops = append(p.loops, c.loop)
	}
	return c.loop
}

func (c *LoopCost) describe() profile.Loop {
	l, s := c.Loop, c.site
	l.ID, l.Package, l.File, l.Line, l.Pinned = s.ID, s.Package, s.File, s.Line, s.Pinned
	l.Reruns = l.Advances - c.firstSteps
	for r, count := range c.reversals {
		r.Count = count
		l.Reversals = append(l.Reversals, r)
	}
	return l
}

// AddSteps counts steps that the primal takes.
func (c *LoopCost) AddSteps(n int) {
	if c != nil {
		c.Steps += int64(n)
	}
}

// BeginAdvance precedes an untaped step. Its result is for EndAdvance.
func (c *LoopCost) BeginAdvance() (start int64) {
	if c == nil {
		return untimed
	}
	return Now()
}

// EndAdvance follows it.
func (c *LoopCost) EndAdvance(start int64) {
	if c != nil {
		c.AdvanceNS += Now() - start - ClockCost()
		c.Advances++
	}
}

// BeginLoop precedes a loop of either kind.
func (p *Profiler) BeginLoop(site *process.Site) *LoopCost {
	p.EndRegions()
	p.noteSizes()
	c := p.loop(site)
	c.Calls++
	return c
}

// EndFirstPass follows the untaped part of a binomial loop's first pass.
func (p *Profiler) EndFirstPass(g *Pass, c *LoopCost) {
	if c == nil {
		return
	}
	c.AddSteps(g.Untaped)
	c.firstSteps += int64(g.Untaped)
	c.Snapshots = max(c.Snapshots, g.Snapshots)
	if g.Untaped > 0 {
		// The tree is not told of sizes that depend on the number of snapshots.
		p.fold.Reached(p.recent)
		p.recent = 0
		p.tree.Write(p.tape.Len() - g.Size)
	}
}

// Rewind precedes the replay of the step before end. BeforePop is as for SNPRead.
func (p *Profiler) Rewind(g *Pass, end int, beforePop func()) *LoopCost {
	if p == nil {
		return nil
	}
	p.endRegionsAtPop()
	beforePop()
	size, c := p.noteSizes(), p.loop(g.Site)
	switch r := p.replay(); {
	case end == g.Untaped && p.tree.Open() > 0:
		c.reversals[profile.Reversal{Planned: g.Planned, Untaped: g.Untaped, Snapshots: g.Snapshots}]++
		n := tree.Node{Kind: tree.Binomial, Site: process.Number(g.Site), Snapshot: g.Final, Planned: g.Planned, Snapshots: g.Snapshots}
		p.tree.Reverse(n, size-g.Size, size)
		p.replays = append(p.replays, openReplay{site: g.Site, region: g})
		p.regions++
	case r != nil && r.region == g:
		p.tree.End()
		r.turned = false
	default:
		process.Fail(g.Site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	return c
}

// BeginStep precedes the taping of a step in a replay, and is given the size of its snapshot.
func (p *Profiler) BeginStep(step int, snapshot int64) {
	p.tree.Step(snapshot, p.noteSizes())
	r := p.replay()
	r.step, r.pushed, r.records = step, p.tape.Size(), p.tape.Records()
}

// Opened counts what waits for a replay, in the fold and in the tree. The tree counts loops too.
type Opened struct{ fold, tree int }

// OpenedSince returns how many more are open than were before.
func (p *Profiler) OpenedSince(before Opened) Opened {
	if p == nil {
		return Opened{}
	}
	p.EndRegions()
	return Opened{p.fold.Open() - before.fold, p.tree.Open() - before.tree}
}

// BeginRepeats precedes the repeats of a fixed-point iteration of some size.
func (p *Profiler) BeginRepeats(site *process.Site, open Opened, size int64) {
	if p == nil {
		return
	}
	if p.endRegionsAtPop(); p.leaf.site != 0 || p.tree.Open() < open.tree {
		process.Fail(site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	p.fold.BeginRepeats(open.fold, size)
	p.tree.BeginRepeats(open.tree, size)
}

// BeginCopy precedes the pushing of a copy of the iteration.
func (p *Profiler) BeginCopy(site *process.Site) {
	if p != nil {
		size := p.noteSizes()
		p.fold.Repeat(size)
		p.tree.Repeat(size)
		p.loop(site).Repeats++
	}
}

// EndCopy follows the backward sweep of a copy.
func (p *Profiler) EndCopy() {
	if p != nil {
		p.endRegionsAtPop()
		p.noteSizes()
		p.tree.End()
	}
}

// EndRepeats precedes the dropping of the iteration.
func (p *Profiler) EndRepeats() {
	if p != nil {
		p.noteSizes()
		p.fold.EndRepeats()
		p.tree.EndRepeats()
	}
}
