package tree

import "math"

// A Cost is what a node does to the tape, in bytes above the size at which it starts.
// Every rule below is monotone, so bounds on the items' costs give bounds on a node's.
type Cost struct {
	Taped int64 // what its forward sweep leaves
	// Forward and Backward are the peaks of its two sweeps, and no less than Taped.
	// They are kept apart because a fixed-point loop repeats only the second.
	Forward, Backward int64
}

// Peak returns the peak of both sweeps.
func (c Cost) Peak() int64 { return max(c.Forward, c.Backward) }

// Cost returns the cost of any node but a Binomial, for which there is [Plan.Cost].
// Costs has those of the earlier nodes, and active matters only to a Call.
func (n *Node) Cost(costs []Cost, active bool) Cost {
	body := Cost{n.Bytes, n.Bytes, n.Bytes}
	for _, it := range n.Items {
		c := costs[it.Node]
		each := sum(c.Taped, it.Bytes)
		last := sum(body.Taped, product(it.Count-1, each))
		body.Taped = sum(last, each)
		body.Forward = max(body.Forward, body.Taped, sum(last, c.Forward))
		body.Backward = max(body.Backward, body.Taped, sum(last, c.Backward))
	}
	switch {
	case n.Kind == Call && active:
		return Cost{n.Snapshot, n.Snapshot, max(n.Snapshot, body.Peak())}
	case n.Kind == ForwardTrip:
		return Cost{Forward: body.Peak()}
	case n.Kind == BackwardTrip:
		return Cost{Backward: body.Peak()}
	case n.Kind == FixedPoint:
		return Cost{Backward: body.Backward}
	}
	return body
}

// Peak returns the peak of a schedule. Active tells the state of a site, and
// snapshots those of a loop, or 0 for as many as it had.
func (t *Tree) Peak(active func(site int) bool, snapshots func(loop int) int) int64 {
	costs := make([]Cost, len(t.Nodes))
	for i := range t.Nodes {
		if n := &t.Nodes[i]; n.Kind == Binomial {
			costs[i] = t.Plan(i, snapshots(n.Site)).Cost(costs)
		} else {
			costs[i] = n.Cost(costs, n.Kind == Call && active(n.Site))
		}
	}
	var peak int64
	for _, r := range t.Roots {
		peak = max(peak, costs[r].Peak())
	}
	return peak
}

// sum and product take sizes, which are never negative, and stop at math.MaxInt64.
func sum(a, b int64) int64 { return a + min(b, math.MaxInt64-a) }

func product(a, b int64) int64 {
	if a|b >= 1<<31 && a > 0 && b > math.MaxInt64/a {
		return math.MaxInt64
	}
	return a * b
}
