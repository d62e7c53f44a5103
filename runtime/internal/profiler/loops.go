package profiler

import (
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
	"github.com/adprof/adprof/runtime/profile"
)

// BeginFragment follows the restoring of a fragment's snapshot.
func (p *Profiler) BeginFragment(site *process.Site) {
	p.BeginReverse(site)
	r := p.replay()
	r.fragment, r.pushed, r.records = true, p.tape.Size(), p.tape.Records()
	p.regions++
}

// A LoopCost is what a loop has done in a round trip. Outside a profiling
// build it is nil, as the profiler is, and then neither measures anything.
type LoopCost struct {
	profile.Loop
	site       *process.Site
	profiler   *Profiler
	firstSteps int64                      // the untaped runs of first passes
	reversals  map[profile.Reversal]int64 // the counts, which are 0 in the keys
	runs       map[outline.Course]outline.Run
	steps      spread // of the untaped runs

	// The time that its snapshots have taken, and their number.
	saving, saves int64
	// The rest is what its taped steps say of those times.
	taped, forward, listing int64
	advance                 estimate
	snapshotsEstimated      int64
}

func (p *Profiler) loop(site *process.Site) *LoopCost {
	c := p.cost(site)
	if c.loop == nil {
		c.loop = &LoopCost{site: site, profiler: p, reversals: map[profile.Reversal]int64{}, runs: map[outline.Course]outline.Run{}}
		p.loops = append(p.loops, c.loop)
	}
	return c.loop
}

func (c *LoopCost) describe() profile.Loop {
	l, s := c.Loop, c.site
	l.ID, l.Package, l.File, l.Line, l.Pinned = s.ID, s.Package, s.File, s.Line, s.Pinned
	l.Reruns, l.Block = l.Advances-c.firstSteps, s.Shape.Block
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

// Start precedes an untaped step, or the writing or reading of a snapshot. Its result is for EndAdvance or EndSaving.
func (c *LoopCost) Start() int64 {
	if c == nil {
		return untimed
	}
	return c.profiler.now()
}

// EndAdvance follows an untaped step.
func (c *LoopCost) EndAdvance(start int64) {
	if c != nil {
		elapsed := c.profiler.now() - start - ClockCost()
		c.AdvanceNS, c.Advances = c.AdvanceNS+elapsed, c.Advances+1
		c.steps.add(elapsed)
	}
}

// EndSaving follows the reading of a snapshot, or the writing of one.
func (c *LoopCost) EndSaving(start int64, written bool) {
	if c == nil {
		return
	} else if c.saving += c.profiler.now() - start - ClockCost(); written {
		c.saves++
	}
}

// BeginLoop precedes a loop of any kind.
func (p *Profiler) BeginLoop(site *process.Site) *LoopCost {
	p.EndRegions()
	p.noteSizes()
	c := p.loop(site)
	c.Calls++
	return c
}

// BeginSteps follows BeginLoop, unless the loop is a fixed point.
func (p *Profiler) BeginSteps(site *process.Site, course outline.Course) {
	p.tree.Begin(tree.Node{Kind: tree.Loop, Site: process.Number(site), Planned: course.Planned, Snapshots: course.Snapshots}, p.tape.Len())
}

// EndSteps follows the first pass. Final is the size of a snapshot where the condition ended it, or 0.
func (p *Profiler) EndSteps(c *LoopCost, course outline.Course, b binomial.Blocks, final int64) {
	p.EndRegions()
	untaped := b.Untaped(course.Steps)
	p.tree.Close(p.noteSizes(), final, untaped)
	c.AddSteps(course.Steps)
	c.firstSteps, c.Snapshots = c.firstSteps+int64(untaped), max(c.Snapshots, b.Snapshots, course.Snapshots)
	run := c.runs[course]
	run.Course, run.Count = course, run.Count+1
	c.runs[course] = run
}

// BeginStep precedes the taping of a step.
func (p *Profiler) BeginStep(m *Taping) { p.begin(m, tree.Node{Kind: tree.Step, Snapshot: m.bytes}) }

// EndStep follows it.
func (p *Profiler) EndStep(m *Taping) {
	p.end(m, nil)
	c := p.loop(m.site)
	c.taped, c.snapshotsEstimated = c.taped+1, c.snapshotsEstimated+snapshotTime(m.bytes, m.listing)
	c.forward, c.listing = c.forward+m.forward, c.listing+m.listing
	c.advance.add(m.site, m.forward)
}

// Listing returns how many of its taped steps take as long as finding the size of a snapshot does; or 0, until that has taken a while in all.
func (c *LoopCost) Listing() float64 {
	if c.listing < 20_000_000 {
		return 0
	}
	return float64(c.listing) / float64(max(1, c.forward))
}

// Rewind precedes the replay of a block. First says that it is the first of this backward sweep, and BeforePop is as for SNPRead.
func (p *Profiler) Rewind(site *process.Site, course outline.Course, b binomial.Blocks, first bool, beforePop func()) *LoopCost {
	p.endRegionsAtPop()
	beforePop()
	p.noteSizes()
	if p.pass(); !p.tree.Rewinding() {
		process.Fail(site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	c := p.loop(site)
	if first {
		c.reversals[profile.Reversal{Planned: b.Count, Untaped: b.Covering(b.Untaped(course.Steps)), Snapshots: b.Snapshots}] += int64(b.Size)
	}
	p.replays = append(p.replays, openReplay{site: site}) // No fragment around it can be over now.
	return c
}

// EndBlock follows the taping of the block's steps.
func (p *Profiler) EndBlock(steps int) {
	p.replays = p.replays[:len(p.replays)-1]
	p.tree.Retaped(steps)
}
