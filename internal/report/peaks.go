package report

import (
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// A variation finds the peaks of many schedules that each inhibit a few sites. It evaluates
// again only the nodes above those sites, where the whole tree each time would be quadratic.
type variation struct {
	tree    *profile.Tree
	costs   []profile.Cost // as profiled, between calls of peak
	plans   map[int]profile.Plan
	parents [][]int // by node
	calls   [][]int // the nodes of each site
}

func newVariation(p *profile.Profile) *variation {
	nodes := p.Tree.Nodes
	v := &variation{&p.Tree, make([]profile.Cost, len(nodes)), map[int]profile.Plan{}, make([][]int, len(nodes)), make([][]int, len(p.Sites))}
	for i, n := range nodes {
		for _, it := range n.Items {
			v.parents[it.Node] = append(v.parents[it.Node], i)
		}
		switch n.Kind {
		case profile.Call:
			v.calls[n.Site] = append(v.calls[n.Site], i)
		case profile.Binomial:
			v.plans[i] = p.Tree.Plan(i, 0)
		}
		v.costs[i] = v.cost(i, true)
	}
	return v
}

func (v *variation) cost(node int, active bool) profile.Cost {
	if v.tree.Nodes[node].Kind == profile.Binomial {
		return v.plans[node].Cost(v.costs)
	}
	return v.tree.Nodes[node].Cost(v.costs, active)
}

// peak returns the peak with the sites at some positions inhibited.
func (v *variation) peak(sites []int) (peak int64) {
	inhibited, profiled := map[int]bool{}, map[int]profile.Cost{}
	var changed []int
	add := func(node int) {
		if _, ok := profiled[node]; !ok {
			profiled[node], changed = v.costs[node], append(changed, node)
		}
	}
	for _, site := range sites {
		for _, node := range v.calls[site] {
			inhibited[node] = true
			add(node)
		}
	}
	for i := 0; i < len(changed); i++ {
		for _, parent := range v.parents[changed[i]] {
			add(parent)
		}
	}
	slices.Sort(changed)
	for _, node := range changed {
		v.costs[node] = v.cost(node, !inhibited[node])
	}
	for _, root := range v.tree.Roots {
		peak = max(peak, v.costs[root].Peak())
	}
	for node, cost := range profiled {
		v.costs[node] = cost
	}
	return peak
}
