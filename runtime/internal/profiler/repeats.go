package profiler

import (
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// An Iteration is the taped one of a fixed-point loop.
type Iteration struct {
	fold, tree int // how many checkpoints each has open in it
	depth      int
}

// copies is what the copying of iterations has taken. Inhibiting a site in one makes each copy longer.
type copies struct {
	open      int
	ns, bytes int64
}

func (c copies) time(bytes float64) int64 {
	return int64(bytes * float64(max(0, c.ns)) / float64(max(1, c.bytes)))
}

// BeginIteration precedes its taping. The profiler may be nil, here and below.
func (p *Profiler) BeginIteration() Iteration {
	if p == nil {
		return Iteration{}
	}
	p.EndRegions()
	p.tree.BeginIteration()
	return Iteration{fold: p.fold.Open(), tree: p.tree.Open()}
}

// EndIteration follows that.
func (p *Profiler) EndIteration(begun Iteration) Iteration {
	if p == nil {
		return Iteration{}
	}
	p.EndRegions()
	return Iteration{p.fold.Open() - begun.fold, p.tree.Open() - begun.tree, p.tree.EndIteration()}
}

// BeginRepeats precedes the repeats of an iteration of some size.
func (p *Profiler) BeginRepeats(site *process.Site, it Iteration, size int64) {
	if p == nil {
		return
	}
	if p.endRegionsAtPop(); p.leaf.site != 0 || p.tree.Open() < it.tree {
		process.Fail(site, "unbalanced callbacks: this loop is reversed outside the round trip that ran it")
	}
	p.entered = p.entered[:0]
	p.tree.PassToIteration(it.depth, p.noteSizes())
	p.fold.BeginRepeats(it.fold, size)
	p.tree.BeginRepeats(it.tree, size)
}

// BeginCopy precedes the pushing of a copy of the iteration.
func (p *Profiler) BeginCopy(site *process.Site) {
	if p == nil {
		return
	}
	size := p.noteSizes()
	p.fold.Repeat(size)
	p.tree.Repeat(size, func(kind tree.Kind, site int) {
		if c := &p.costs[site]; kind == tree.Loop {
			c.repeated = true
		} else if kind == tree.Call {
			c.taped.repeats++
		}
	})
	p.loop(site).Repeats++
	p.phase, p.size, p.start = copying, size, p.now()
}

// Copied follows that.
func (p *Profiler) Copied() {
	if p != nil {
		p.phase = anyCallback
		p.copies = copies{p.copies.open + 1, p.copies.ns + p.now() - p.start - ClockCost(), p.copies.bytes + p.tape.Len() - p.size}
	}
}

// EndCopy follows the backward sweep of a copy.
func (p *Profiler) EndCopy() {
	if p != nil {
		p.endRegionsAtPop()
		p.noteSizes()
		p.tree.End()
		p.copies.open--
		p.entered = p.entered[:0]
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
