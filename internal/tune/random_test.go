package tune

import (
	"fmt"
	"math/rand/v2"

	"github.com/adprof/adprof/runtime/profile"
)

// A grower draws a small profile with every kind of node. Sites recur anywhere,
// with sizes unrelated to those of their other occurrences.
type grower struct {
	*rand.Rand
	profile.Profile
	mostSteps int
	unit      int64 // of sizes and times
}

func randomProfile(rng *rand.Rand, sites, loops, mostSteps int, unit int64) *profile.Profile {
	g := &grower{Rand: rng, mostSteps: mostSteps, unit: unit}
	g.TimeNS = 1e5*unit + g.Int64N(2000*unit)
	for i := range sites {
		g.Sites = append(g.Sites, profile.Site{ID: fmt.Sprint("site", i), DeltaTimeNS: 100*unit - g.Int64N(1000*unit), Pinned: g.IntN(20) == 0, Joint: g.IntN(20) == 0})
	}
	for i := range loops {
		g.Loops = append(g.Loops, profile.Loop{ID: fmt.Sprint("loop", i), Snapshots: 1 + g.IntN(3), Advances: 7, AdvanceNS: g.Int64N(300 * unit), Pinned: g.IntN(12) == 0})
	}
	for range 1 + g.IntN(2) {
		g.Tree.Roots = append(g.Tree.Roots, g.body(profile.Node{}, 3))
	}
	g.PeakBytes, _ = g.Evaluate(profile.Schedule{})
	return &g.Profile
}

func addNode(t *profile.Tree, n profile.Node) int {
	t.Nodes = append(t.Nodes, n)
	return len(t.Nodes) - 1
}

func (g *grower) size() int64 { return g.Int64N(g.unit << g.IntN(10)) }

func (g *grower) body(n profile.Node, depth int) int {
	n.Bytes = g.size()
	for range min(depth, 1) * (1 + g.IntN(3)) {
		n.Items = append(n.Items, profile.Item{Node: g.item(depth - 1), Bytes: g.size(), Count: 1 + g.Int64N(3)})
	}
	return addNode(&g.Tree, n)
}

func (g *grower) item(depth int) int {
	switch kind := g.IntN(16); {
	case kind < 2 && len(g.Loops) > 0:
		return g.binomial(depth)
	case kind == 2:
		return g.body(profile.Node{Kind: profile.FixedPoint}, depth)
	case kind == 3:
		return g.body(profile.Node{Kind: profile.ForwardTrip}, depth)
	case kind == 4:
		return g.body(profile.Node{Kind: profile.BackwardTrip}, depth)
	case kind == 5 && len(g.Tree.Nodes) > 0:
		return g.IntN(len(g.Tree.Nodes))
	}
	return g.body(profile.Node{Kind: profile.Call, Site: g.IntN(len(g.Sites)), Snapshot: g.size()}, depth)
}

func (g *grower) binomial(depth int) int {
	n := profile.Node{Kind: profile.Binomial, Site: g.IntN(len(g.Loops))}
	untaped := 0
	for range 1 + g.IntN(2) {
		count := 1 + g.IntN(g.mostSteps/2)
		n.Items = append(n.Items, profile.Item{Node: g.body(profile.Node{Kind: profile.Step, Snapshot: g.size()}, depth), Count: int64(count)})
		untaped += count
	}
	if len(n.Items) > 1 && 2*untaped <= g.mostSteps {
		n.Items, untaped = []profile.Item{{Node: addNode(&g.Tree, profile.Node{Items: n.Items}), Count: 2}}, 2*untaped
	}
	loop := &g.Loops[n.Site]
	n.Planned, n.Snapshots = untaped+1, loop.Snapshots
	if g.IntN(3) == 0 {
		n.Planned, n.Snapshot = n.Planned+g.IntN(g.mostSteps), g.size()
	}
	loop.Reversals = append(loop.Reversals, profile.Reversal{Planned: n.Planned, Untaped: untaped, Snapshots: n.Snapshots, Count: 1})
	return addNode(&g.Tree, n)
}
