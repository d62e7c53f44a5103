package tree

import (
	"sort"

	"github.com/adprof/adprof/internal/binomial"
)

// A Plan is where a Binomial keeps its snapshots, given their number. It does
// not depend on the state of any site, so a search can make it once.
type Plan struct {
	Taped   int64 // the snapshots that the first pass leaves
	Forward int64 // the most that it holds
	Steps   []PlannedStep
}

// A PlannedStep is a Step node, with the most bytes of snapshots that it is ever taped above.
type PlannedStep struct {
	Node  int
	Under int64
}

// Cost returns the cost of the loop, given those of the earlier nodes.
func (p Plan) Cost(costs []Cost) Cost {
	c := Cost{p.Taped, p.Forward, p.Taped}
	for _, s := range p.Steps {
		c.Backward = max(c.Backward, sum(s.Under, costs[s.Node].Peak()))
	}
	return c
}

// A planner follows the binomial schedule of one loop.
type planner struct {
	Plan
	tree    *Tree
	short   bool
	runs    []run
	place   map[int]int // by node, the position in Steps
	waiting []segment
}

// A run is the steps up to end that are all one node.
type run struct{ node, end int }

type segment struct {
	binomial.Segment
	under int64 // the bytes of the snapshots below its own
}

// Plan returns the plan of a Binomial node for a number of snapshots, or with 0
// for as many as it had. It takes time in proportion to the steps at most, and
// to the snapshots if all steps are alike.
func (t *Tree) Plan(node, snapshots int) Plan {
	n := &t.Nodes[node]
	if snapshots < 1 {
		snapshots = n.Snapshots
	}
	p := planner{tree: t, short: n.Short, place: map[int]int{}}
	p.expand(n.Items)
	for _, s := range binomial.FirstPass(n.Planned, p.steps(), snapshots, n.Short) {
		if s.First == s.End {
			p.Forward = sum(p.Taped, n.Snapshot)
			break
		}
		p.waiting = append(p.waiting, segment{s, p.Taped})
		p.Taped = sum(p.Taped, t.Nodes[p.runs[p.runAt(s.First)].node].Snapshot)
	}
	p.Forward = max(p.Forward, p.Taped)
	for len(p.waiting) > 0 {
		s := p.waiting[len(p.waiting)-1]
		p.waiting = p.waiting[:len(p.waiting)-1]
		p.reverse(s)
	}
	return p.Plan
}

func (p *planner) steps() int {
	if len(p.runs) == 0 {
		return 0
	}
	return p.runs[len(p.runs)-1].end
}

func (p *planner) expand(items []Item) {
	for _, it := range items {
		n := &p.tree.Nodes[it.Node]
		if n.Kind == Step {
			p.runs = append(p.runs, run{it.Node, p.steps() + int(it.Count)})
			continue
		}
		for range it.Count {
			p.expand(n.Items)
		}
	}
}

func (p *planner) runAt(step int) int {
	return sort.Search(len(p.runs), func(i int) bool { return p.runs[i].end > step })
}

// reverse places the steps of a segment, or else splits it in two.
func (p *planner) reverse(s segment) {
	first, steps := p.runs[p.runAt(s.First)], s.End-s.First
	snapshot := p.tree.Nodes[first.node].Snapshot
	if first.end >= s.End {
		// An optimal schedule holds, at some time, as many snapshots as can be of use.
		p.note(first.node, sum(s.under, product(int64(min(s.Snapshots, steps-1)), snapshot)))
		return
	}
	middle := s.Middle(p.short)
	p.waiting = append(p.waiting,
		segment{binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots}, s.under},
		segment{binomial.Segment{First: middle, End: s.End, Snapshots: s.Snapshots - 1}, sum(s.under, snapshot)})
}

func (p *planner) note(node int, under int64) {
	i, ok := p.place[node]
	if !ok {
		i, p.place[node], p.Steps = len(p.Steps), len(p.Steps), append(p.Steps, PlannedStep{Node: node})
	}
	p.Steps[i].Under = max(p.Steps[i].Under, under)
}
