package report

import (
	"slices"
	"testing"

	"github.com/adprof/adprof/runtime/profile"
)

func TestVariationsAgreeWithTheWholeTree(t *testing.T) {
	p := twoCallers()
	p.Tree.Nodes = append(p.Tree.Nodes,
		profile.Node{Kind: profile.Step, Snapshot: 40, Items: []profile.Item{{Node: 1, Count: 3}, {Node: 0, Count: 9}}},
		profile.Node{Kind: profile.Binomial, Planned: 10, Snapshots: 4, Items: []profile.Item{{Node: 4, Count: 9}}})
	p.Tree.Roots = append(p.Tree.Roots, 5)
	v := newVariation(p)
	for _, sites := range [][]int{{0, 1, 2}, {0}, {1}, {2}, {0, 1}, {0, 2}, {1, 2}, {}} {
		want := p.Tree.Peak(func(site int) bool { return !slices.Contains(sites, site) }, func(int) int { return 0 })
		if got := v.peak(sites); got != want {
			t.Errorf("with %v inhibited: got %d, want %d", sites, got, want)
		}
	}
}
