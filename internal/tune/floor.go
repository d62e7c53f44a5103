package tune

import (
	"math/bits"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// A floor holds a box, and for each node a cost that no schedule in the box is
// below. For a single schedule the costs are exact. A change to the box
// recomputes only the nodes that it affects.
type floor struct {
	*model
	spans  box
	costs  []profile.Cost
	bodies []int64  // the bytes that the body of each call leaves
	stale  []uint64 // a bit for each node
}

func newFloor(m *model) *floor {
	n := len(m.tree.Nodes)
	f := &floor{m, m.cautious(), make([]profile.Cost, n), make([]int64, n), make([]uint64, (n+63)/64)}
	for i := range n {
		f.touch(i)
	}
	return f
}

func (f *floor) touch(nodes ...int) {
	for _, i := range nodes {
		f.stale[i/64] |= 1 << (i % 64)
	}
}

func (f *floor) set(choice int, s span) {
	if f.spans[choice] != s {
		f.spans[choice] = s
		f.touch(f.choices[choice].nodes...)
	}
}

func (f *floor) load(b box) {
	for i, s := range b {
		f.set(i, s)
	}
}

// appendOpen appends those of some choices that are open.
func (f *floor) appendOpen(list, choices []int) []int {
	for _, i := range choices {
		if f.spans[i].open() {
			list = append(list, i)
		}
	}
	return list
}

// peak brings the costs up to date, and returns the least peak in the box.
func (f *floor) peak() (peak int64) {
	for word := range f.stale {
		for f.stale[word] != 0 {
			i := 64*word + bits.TrailingZeros64(f.stale[word])
			f.stale[word] &= f.stale[word] - 1
			if cost := f.cost(i); cost != f.costs[i] {
				f.costs[i] = cost
				f.touch(f.parents[i]...)
			}
		}
	}
	for _, root := range f.tree.Roots {
		peak = max(peak, f.costs[root].Peak())
	}
	return peak
}

// peakWith returns what the peak would be with another span for one choice.
func (f *floor) peakWith(choice int, s span) int64 {
	defer f.set(choice, f.spans[choice])
	f.set(choice, s)
	return f.peak()
}

func (f *floor) cost(i int) profile.Cost {
	n := &f.tree.Nodes[i]
	if n.Kind == profile.Binomial {
		return f.planBound(i).least.Cost(f.costs)
	}
	open := n.Cost(f.costs, false)
	if n.Kind != profile.Call {
		return open
	}
	f.bodies[i] = open.Taped
	closed := profile.Cost{Taped: n.Snapshot, Forward: n.Snapshot, Backward: max(n.Snapshot, open.Peak())}
	switch f.spans[n.Site] {
	case only(active):
		return closed
	case only(inhibited):
		return open
	}
	return profile.Cost{Taped: min(open.Taped, closed.Taped), Forward: min(open.Forward, closed.Forward), Backward: open.Backward}
}

func (f *floor) planBound(node int) *planBound {
	choice := f.tree.Nodes[node].Site
	return f.choices[choice].loop.planBound(node, f.spans[choice])
}

// time returns the least time of the slowest rank in the box. Times are whole
// nanoseconds, which a float64 adds exactly for runs of up to a hundred days.
func (f *floor) time() (slowest float64) {
	for rank := range f.profiles {
		slowest = max(slowest, f.timeOf(rank))
	}
	return slowest
}

func (f *floor) timeOf(rank int) float64 {
	time := float64(f.profiles[rank].TimeNS)
	for i, c := range f.choices {
		time += c.leastTime(f.spans[i], rank)
	}
	return time
}

// A candidate is one schedule, with its exact figures.
type candidate struct {
	values box
	peak   int64
	time   float64
}

func (f *floor) candidate() candidate { return candidate{slices.Clone(f.spans), f.peak(), f.time()} }

func (c candidate) beats(other candidate) bool {
	return c.time < other.time || c.time == other.time && c.peak < other.peak
}
