package profile

import "github.com/adprof/adprof/runtime/internal/tree"

// The dynamic tree gives the peak of every schedule. A search walks Tree.Nodes
// in order, and gets each node's Cost from those before it: by Tree.Plan and
// Plan.Cost for a Binomial, and by Node.Cost for the rest.
type (
	// A Tree holds any number of round trips. Equal subtrees are one node.
	Tree = tree.Tree
	// A Node is a part of a run.
	Node = tree.Node
	// An Item is a node within another, run-length coded.
	Item = tree.Item
	// A Cost is what a node does to the tape under some schedule.
	Cost = tree.Cost
	// A Plan is where a binomial loop keeps a given number of snapshots.
	Plan = tree.Plan
)

// The kinds of node, which docs/cost-model.md describes.
const (
	Sequence     = tree.Sequence
	Call         = tree.Call
	ForwardTrip  = tree.ForwardTrip
	BackwardTrip = tree.BackwardTrip
	FixedPoint   = tree.FixedPoint
	Binomial     = tree.Binomial
	Step         = tree.Step
)

// A Schedule is a change to the schedule that was profiled. Its keys are ids.
type Schedule struct {
	Inhibited map[string]bool
	Snapshots map[string]int // a binomial loop that is left out keeps its number
}

// Evaluate returns the peak and the run time under a schedule. The peak is exact
// unless p.Tree.Coarse, and then it is an upper bound. Times simply add up: the
// Gain of each inhibited site, the DeltaTimeNS of each loop, and the FillNS of a higher peak.
func (p *Profile) Evaluate(s Schedule) (peakBytes, timeNS int64) {
	time := float64(p.TimeNS)
	for _, site := range p.Sites {
		if s.Inhibited[site.ID] {
			time -= float64(site.Gain())
		}
	}
	for _, l := range p.Loops {
		time += float64(l.DeltaTimeNS(s.Snapshots[l.ID]))
	}
	peakBytes = p.Tree.Peak(
		func(site int) bool { return !s.Inhibited[p.Sites[site].ID] },
		func(loop int) int { return s.Snapshots[p.Loops[loop].ID] },
	)
	if p.Outline.HasTail() {
		peakBytes = p.Outline.Peak(s.Inhibited, s.Snapshots)
	}
	return peakBytes, nanoseconds(max(0, time) + float64(p.FillNS(peakBytes-p.PeakBytes)))
}

// spareHeap is memory that a program is taken to have at hand, from what it has freed.
const spareHeap = 16e6

// FillNS returns the time that it takes to raise the peak by some bytes.
func (p *Profile) FillNS(bytes int64) int64 {
	return nanoseconds(max(0, float64(bytes)-spareHeap) * float64(p.FillNSPerMB) / 1e6)
}

// nanoseconds converts a time, which it keeps small enough to add to another.
func nanoseconds(ns float64) int64 { return int64(max(-1<<61, min(ns, 1<<61))) }
