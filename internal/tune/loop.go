package tune

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/adprof/adprof/runtime/profile"
)

// A loop gives lower bounds on the time and memory of a binomial loop, over any
// span of snapshots. Neither need be monotone where steps differ or the loop
// ends early, so a narrow span is tabulated. A table for a wide one would take
// time in the square of the steps, and it gets looser bounds until it is split.
type loop struct {
	tree   *profile.Tree
	ranks  [][]profile.Loop
	narrow int         // the widest span to tabulate
	early  bool        // some call ended before its last planned step
	steps  map[int]int // by node

	timesAt   cache[int, []float64]
	timesOver cache[span, []envelope]
	plansAt   cache[nodeSpan, profile.Plan]
	plansOver cache[nodeSpan, *planBound]
}

type nodeSpan struct {
	node int
	span
}

// A planBound lies under the plans of one node over a span.
type planBound struct {
	least profile.Plan
	taped envelope
	under []envelope // for each of least.Steps
}

// A cache forgets everything when it is full, which bounds the memory of a long search.
type cache[K comparable, V any] map[K]V

func (c cache[K, V]) get(key K, compute func() V) V {
	v, ok := c[key]
	if !ok {
		if v = compute(); len(c) >= 1<<15 {
			clear(c)
		}
		c[key] = v
	}
	return v
}

func newLoop(tree *profile.Tree, ranks int) *loop {
	return &loop{
		tree: tree, ranks: make([][]profile.Loop, ranks), steps: map[int]int{},
		timesAt: cache[int, []float64]{}, timesOver: cache[span, []envelope]{},
		plansAt: cache[nodeSpan, profile.Plan]{}, plansOver: cache[nodeSpan, *planBound]{},
	}
}

// survey returns the numbers of snapshots to choose from, given the loop's nodes.
func (l *loop) survey(nodes []int) span {
	most, work := 0, 1
	note := func(planned, untaped, snapshots int) {
		most = max(most, min(max(untaped+1, snapshots), planned-1)) // The last step needs no snapshot.
		work += min(untaped, math.MaxInt32)
	}
	for _, i := range nodes {
		n := &l.tree.Nodes[i]
		note(n.Planned, l.countSteps(i), n.Snapshots)
	}
	for _, measured := range slices.Concat(l.ranks...) {
		for _, r := range measured.Reversals {
			note(r.Planned, r.Untaped, r.Snapshots)
			l.early = l.early || r.Untaped < r.Planned-1
		}
	}
	l.narrow = min(1<<20/work, 64)
	return span{min(1, most), most}
}

func (l *loop) countSteps(node int) int {
	n := &l.tree.Nodes[node]
	if n.Kind == profile.Step {
		return 1
	}
	if _, ok := l.steps[node]; !ok {
		for _, it := range n.Items {
			l.steps[node] += int(it.Count) * l.countSteps(it.Node)
		}
	}
	return l.steps[node]
}

func (l *loop) wide(s span) bool { return s.high-s.low > l.narrow }

// times returns what a number of snapshots adds to the time of each rank.
func (l *loop) times(snapshots int) []float64 {
	return l.timesAt.get(snapshots, func() []float64 {
		times := make([]float64, len(l.ranks))
		for rank, loops := range l.ranks {
			for _, measured := range loops {
				times[rank] += float64(measured.DeltaTimeNS(snapshots))
			}
		}
		return times
	})
}

// leastTime returns the least of a rank's timeBounds. For a wide span it does without them, since they take long.
func (l *loop) leastTime(s span, rank int) float64 {
	switch {
	case !s.open():
		return l.times(s.low)[rank]
	case !l.wide(s):
		return l.timeBounds(s)[rank].least()
	case l.early:
		return l.times(math.MaxInt)[rank]
	}
	return l.times(s.high)[rank]
}

// timeBounds returns, for each rank, an envelope under the times over a span.
func (l *loop) timeBounds(s span) []envelope {
	return l.timesOver.get(s, func() []envelope {
		bounds := make([]envelope, len(l.ranks))
		add := func(snapshots, asFastAs int) {
			for rank, time := range l.times(asFastAs) {
				bounds[rank].add(snapshots, time)
			}
		}
		for d := s.low; d <= s.high; d++ {
			switch {
			case !l.wide(s):
				add(d, d)
			case l.early:
				add(d, math.MaxInt) // Nothing beats a snapshot for every planned step.
				d = max(d, s.high-1)
			default:
				// More snapshots are never slower here. Stairs end at round numbers, which the cache has met.
				stair := 1 << bits.Len(uint(min(d, s.high-s.low)/(2+l.narrow/2)))
				end := min(d|(stair-1), s.high)
				add(d, end)
				if d < s.high {
					d = min(end, s.high-1)
				}
			}
		}
		return bounds
	})
}

func (l *loop) plan(node, snapshots int) profile.Plan {
	return l.plansAt.get(nodeSpan{node, only(snapshots)}, func() profile.Plan {
		plan := l.tree.Plan(node, snapshots)
		sort.Slice(plan.Steps, func(i, j int) bool { return plan.Steps[i].Node < plan.Steps[j].Node })
		return plan
	})
}

func (l *loop) planBound(node int, s span) *planBound {
	return l.plansOver.get(nodeSpan{node, s}, func() *planBound {
		b := new(planBound)
		if l.wide(s) {
			b.add(s.low, l.loosePlan(node, s.low))
			b.add(s.high, l.loosePlan(node, s.high))
			return b
		}
		for d := s.low; d <= s.high; d++ {
			b.add(d, l.plan(node, d))
		}
		return b
	})
}

// loosePlan is a bound that is concave in the snapshots, so that its chords are
// bounds too: a first pass that runs to its end takes all that it may.
func (l *loop) loosePlan(node, snapshots int) profile.Plan {
	plan := profile.Plan{Steps: slices.Clone(l.plan(node, 1).Steps)}
	smallest := int64(math.MaxInt64)
	for i, s := range plan.Steps {
		smallest = min(smallest, l.tree.Nodes[s.Node].Snapshot)
		plan.Steps[i].Under = 0
	}
	if steps := l.steps[node]; steps == l.tree.Nodes[node].Planned-1 {
		plan.Taped = min(smallest, math.MaxInt64/int64(steps)) * int64(min(snapshots, steps))
		plan.Forward = plan.Taped
	}
	return plan
}

func (b *planBound) add(snapshots int, plan profile.Plan) {
	if b.taped == nil {
		b.least, b.under = plan, make([]envelope, len(plan.Steps))
		b.least.Steps = slices.Clone(plan.Steps)
	}
	b.least.Taped, b.least.Forward = min(b.least.Taped, plan.Taped), min(b.least.Forward, plan.Forward)
	b.taped.add(snapshots, float64(plan.Taped))
	for i, s := range plan.Steps {
		b.least.Steps[i].Under = min(b.least.Steps[i].Under, s.Under)
		b.under[i].add(snapshots, float64(s.Under))
	}
}
