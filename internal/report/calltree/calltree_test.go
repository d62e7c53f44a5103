package calltree

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/runtime/profile"
)

type items = []profile.Item

// nested is three steps, each with two calls of flux.
func nested() *profile.Profile {
	return &profile.Profile{
		RoundTrips: 2,
		Sites:      []profile.Site{{ID: "step", Calls: 6, DeltaTimeNS: -600}, {ID: "flux", Calls: 14, DeltaTimeNS: -1400}},
		Tree: profile.Tree{Roots: []int{2}, Nodes: []profile.Node{
			{Kind: profile.Call, Site: 1, Snapshot: 10, Bytes: 500},
			{Kind: profile.Call, Snapshot: 100, Bytes: 7, Items: items{{Node: 0, Count: 2}}},
			{Bytes: 1, Items: items{{Node: 0, Count: 1}, {Node: 1, Count: 3}}},
		}},
	}
}

func TestPeakNamesItsOwners(t *testing.T) {
	var got []string
	for _, s := range New(nested()).Peak().Shares {
		got = append(got, fmt.Sprint(s.ID(), " ", s.Snapshots, s.Bytes))
	}
	if diff := cmp.Diff([]string{"flux false 500", "step true 200", "flux true 20", "step false 7", " false 1"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestPathsShareASiteByItsCalls(t *testing.T) {
	root := New(nested()).Paths(10)
	got := []Costs{root.Self, root.Children[0].Self, root.Children[0].Children[0].Self, root.Children[1].Self}
	if diff := cmp.Diff([]Costs{{2, 0, 0, 2}, {6, 600, 600, 42}, {12, 1200, 120, 6000}, {2, 200, 20, 1000}}, got); diff != "" {
		t.Error(diff)
	}
}

func TestTimelineFollowsAReplay(t *testing.T) {
	p := &profile.Profile{Sites: make([]profile.Site, 1), Tree: profile.Tree{Roots: []int{1}, Nodes: []profile.Node{
		{Kind: profile.Call, Snapshot: 10, Bytes: 30},
		{Bytes: 10, Items: items{{Node: 0, Count: 1}}},
	}}}
	if diff := cmp.Diff(Timeline{[]int64{10, 20, 20, 20, 30, 40, 40, 30, 20, 10}, 0.2}, New(p).Timeline(10)); diff != "" {
		t.Error(diff)
	}
}

// random returns a tree with every kind of node.
func random(r *rand.Rand) *profile.Profile {
	p := &profile.Profile{RoundTrips: 3, Loops: []profile.Loop{{ID: "loop", Calls: 5, Advances: 9, AdvanceNS: 1000}}}
	for i := range 4 {
		p.Sites = append(p.Sites, profile.Site{ID: fmt.Sprint(i), Calls: 7, DeltaTimeNS: -1000})
	}
	var parts []int
	add := func(n profile.Node) int {
		if n.Kind != profile.Binomial {
			n.Bytes, n.Snapshot = r.Int64N(200), r.Int64N(300)
			for range min(len(parts), r.IntN(4)) {
				n.Items = append(n.Items, profile.Item{Node: parts[r.IntN(len(parts))], Bytes: r.Int64N(3) * 20, Count: 1 + r.Int64N(1+r.Int64N(20))})
			}
		}
		p.Tree.Nodes = append(p.Tree.Nodes, n)
		return len(p.Tree.Nodes) - 1
	}
	for range 1 + r.IntN(10) {
		n := []profile.Node{{}, {Kind: profile.Call}, {Kind: profile.Call, Site: r.IntN(4)}, {Kind: profile.ForwardTrip},
			{Kind: profile.BackwardTrip}, {Kind: profile.FixedPoint}, {Kind: profile.Binomial, Planned: 1 + r.IntN(3), Snapshots: 1 + r.IntN(5)}}[r.IntN(7)]
		for i := 1 + r.IntN(3); i > 0 && n.Kind == profile.Binomial; i-- {
			count := 1 + r.IntN(20)
			n.Items, n.Planned = append(n.Items, profile.Item{Node: add(profile.Node{Kind: profile.Step}), Count: int64(count)}), n.Planned+count
		}
		parts = append(parts, add(n))
	}
	p.Tree.Roots = []int{add(profile.Node{}), add(profile.Node{})}
	return p
}

func TestViewsAgreeWithTheEvaluator(t *testing.T) {
	for seed := range uint64(1000) {
		p := random(rand.New(rand.NewPCG(seed, 0)))
		tree := New(p)
		peak, _ := p.Evaluate(profile.Schedule{})
		var sum int64
		for _, s := range tree.Peak().Shares {
			sum += s.Bytes
		}
		if top := slices.Max(append(tree.Timeline(200).Sizes, 0)); sum != peak || top != peak {
			t.Errorf("seed %d: the peak is %d, but its shares add up to %d and the timeline reaches %d", seed, peak, sum, top)
		}
		for _, limit := range []int{1, 1000} {
			if total := tree.Paths(limit).Total; math.Abs(total.RecomputeNS-5000) > 1e-3 || math.Abs(total.Calls-36) > 1e-3 {
				t.Errorf("seed %d: %d paths add up to %+v, want 36 calls and 5000 ns", seed, limit, total)
			}
		}
	}
}
