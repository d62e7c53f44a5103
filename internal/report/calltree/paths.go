package calltree

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// deepest bounds a path's length, which recursion does not.
const deepest = 100

// Costs are sums over the whole run.
type Costs struct {
	Calls         float64
	RecomputeNS   float64
	SnapshotBytes float64
	TapedBytes    float64 // pushed by the owner's own code, and not by the sites in it
}

func (c *Costs) add(d Costs, times float64) {
	c.Calls += times * d.Calls
	c.RecomputeNS += times * d.RecomputeNS
	c.SnapshotBytes += times * d.SnapshotBytes
	c.TapedBytes += times * d.TapedBytes
}

// A Path is an owner, as reached through one chain of others.
type Path struct {
	Owner
	Self, Total Costs   // without and with the children
	Children    []*Path // by falling time
	// Others marks the child of the root that gathers, by owner, what no path shows.
	Others bool

	nodes counts
	depth int
}

// Paths returns the root of the call paths, of which it unfolds about limit, the shortest first.
//
// The tree has no times, and holds equal round trips and a fixed-point loop's repeats
// only once. So each site's measured calls and time are shared among its paths, in
// proportion to how often each occurs in the tree.
func (t *Tree) Paths(limit int) *Path {
	root := &Path{nodes: counts{}}
	for _, r := range t.profile.Tree.Roots {
		root.nodes[r] += float64(t.profile.RoundTrips) / float64(len(t.profile.Tree.Roots))
	}
	recorded := t.totals(root.nodes)
	shown := map[Owner]Costs{}
	for queue := []*Path{root}; len(queue) > 0; queue = queue[1:] {
		p := queue[0]
		children := t.unfold(p)
		sum := shown[p.Owner]
		sum.add(p.Self, 1)
		shown[p.Owner], p.Self = sum, p.scale(p.Self, recorded[p.Owner])
		if limit > 0 && p.depth < deepest {
			p.Children, queue, limit = children, append(queue, children...), limit-len(children)
		}
	}
	root.Self.Calls = float64(t.profile.RoundTrips)
	if others := t.others(recorded, shown); len(others.Children) > 0 {
		root.Children = append(root.Children, others)
	}
	root.total()
	return root
}

// unfold measures a path as the tree has it, and returns its children.
func (t *Tree) unfold(p *Path) (children []*Path) {
	byOwner := map[Owner]*Path{}
	// Each turn takes the inner round trips that the one before it found.
	for pending := p.nodes; len(pending) > 0; {
		roundTrips := counts{}
		for _, node := range pending.nodes() {
			p.Self.add(t.own(node), pending[node])
			parts := t.body(node).parts
			for _, part := range parts.nodes() {
				times := pending[node] * parts[part]
				if owner := t.ownerOf(part, Owner{}); owner != (Owner{}) {
					if byOwner[owner] == nil {
						byOwner[owner] = &Path{Owner: owner, nodes: counts{}, depth: p.depth + 1}
						children = append(children, byOwner[owner])
					}
					byOwner[owner].nodes[part] += times
				} else if t.nodes[part].Kind != profile.FixedPoint {
					roundTrips[part] += times
				}
			}
		}
		pending = roundTrips
	}
	p.nodes = nil
	return children
}

// own returns the costs of one occurrence of a node. Until they are scaled, RecomputeNS counts untaped runs.
func (t *Tree) own(node int) Costs {
	b := t.body(node)
	switch n := &t.nodes[node]; n.Kind {
	case profile.Call:
		return Costs{1, 1, float64(n.Snapshot), b.bytes}
	case profile.Binomial:
		return Costs{1, b.steps, float64(t.plans[node].Taped), b.bytes}
	}
	return Costs{TapedBytes: b.bytes}
}

// totals returns each owner's costs on all its paths, as the tree has them.
func (t *Tree) totals(roots counts) map[Owner]Costs {
	occurs := make([]float64, len(t.nodes))
	for r, times := range roots {
		occurs[r] = times
	}
	totals := map[Owner]Costs{}
	for i, n := range slices.Backward(t.nodes) {
		if n.Kind == profile.FixedPoint {
			continue
		}
		for _, it := range n.Items {
			occurs[it.Node] += occurs[i] * float64(it.Count)
		}
		if owner := t.ownerOf(i, Owner{}); owner != (Owner{}) && occurs[i] > 0 {
			sum := totals[owner]
			sum.add(t.own(i), occurs[i])
			totals[owner] = sum
		}
	}
	return totals
}

// measured returns what the profile says of the owner, which has no bytes.
func (o Owner) measured() Costs {
	if o.Site != nil {
		return Costs{Calls: float64(o.Site.Calls), RecomputeNS: float64(o.Site.Gain())}
	}
	return Costs{Calls: float64(o.Loop.Calls), RecomputeNS: float64(max(0, o.Loop.AdvanceNS))}
}

// scale turns a part of all that the tree has of the owner into that part of the run.
func (o Owner) scale(part, all Costs) Costs {
	if all.Calls == 0 {
		return part
	}
	var c Costs
	c.add(part, o.measured().Calls/all.Calls)
	c.RecomputeNS = o.measured().RecomputeNS * part.RecomputeNS / all.RecomputeNS
	return c
}

func (t *Tree) others(recorded, shown map[Owner]Costs) *Path {
	var owners []Owner
	for i := range t.profile.Sites {
		owners = append(owners, Owner{Site: &t.profile.Sites[i]})
	}
	for i, l := range t.profile.Loops {
		if l.Advances > 0 {
			owners = append(owners, Owner{Loop: &t.profile.Loops[i]})
		}
	}
	others := &Path{Others: true}
	for _, o := range owners {
		rest := recorded[o]
		rest.add(shown[o], -1)
		const rounding = 1e-9
		if recorded[o].Calls == 0 {
			others.Children = append(others.Children, &Path{Owner: o, Self: o.measured()})
		} else if rest.Calls > rounding*recorded[o].Calls {
			rest.SnapshotBytes, rest.TapedBytes = max(0, rest.SnapshotBytes), max(0, rest.TapedBytes)
			others.Children = append(others.Children, &Path{Owner: o, Self: o.scale(rest, recorded[o])})
		}
	}
	return others
}

func (p *Path) total() {
	p.Total = p.Self
	for _, c := range p.Children {
		c.total()
		p.Total.add(c.Total, 1)
	}
	slices.SortStableFunc(p.Children, func(a, b *Path) int { return cmp.Compare(b.Total.RecomputeNS, a.Total.RecomputeNS) })
}
