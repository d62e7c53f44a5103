// Package calltree unfolds a profile's dynamic tree into what people look at: costs
// by call path, the tape's size over a round trip, and what the tape holds at its peak.
// All are of the schedule that was profiled.
//
// Counts and sums are floats, since a few nodes can stand for more calls than an integer holds.
package calltree

import (
	"maps"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// A Tree is a profile's dynamic tree, evaluated.
type Tree struct {
	profile *profile.Profile
	nodes   []profile.Node
	costs   []profile.Cost
	plans   map[int]profile.Plan
	bodies  map[int]body
	highest int // the root that reaches the peak, or -1
}

// New evaluates the tree of a profile.
func New(p *profile.Profile) *Tree {
	t := &Tree{profile: p, nodes: p.Tree.Nodes, plans: map[int]profile.Plan{}, bodies: map[int]body{}, highest: -1}
	for i := range t.nodes {
		if n := &t.nodes[i]; n.Kind == profile.Binomial {
			t.plans[i] = p.Tree.Plan(i, 0)
			t.costs = append(t.costs, t.plans[i].Cost(t.costs))
		} else {
			t.costs = append(t.costs, n.Cost(t.costs, true))
		}
	}
	for _, r := range p.Tree.Roots {
		if t.highest < 0 || t.costs[r].Peak() > t.costs[t.highest].Peak() {
			t.highest = r
		}
	}
	return t
}

// An Owner is a site or a binomial loop. With neither, it is the code of a round trip outside them all.
type Owner struct {
	Site *profile.Site
	Loop *profile.Loop
}

// ID returns the id of the site or loop, or "".
func (o Owner) ID() string {
	switch {
	case o.Site != nil:
		return o.Site.ID
	case o.Loop != nil:
		return o.Loop.ID
	}
	return ""
}

// ownerOf returns who owns the bytes of a node that lies within outer.
func (t *Tree) ownerOf(node int, outer Owner) Owner {
	switch n := &t.nodes[node]; n.Kind {
	case profile.Call:
		return Owner{Site: &t.profile.Sites[n.Site]}
	case profile.Binomial:
		return Owner{Loop: &t.profile.Loops[n.Site]}
	}
	return outer
}

// A body is a node's content, with its sequences and steps opened up and its order forgotten.
type body struct {
	bytes float64
	steps float64
	parts counts
}

// counts says how often each node occurs.
type counts map[int]float64

// nodes returns them in order, so that sums are the same every time.
func (c counts) nodes() []int { return slices.Sorted(maps.Keys(c)) }

func (t *Tree) body(node int) body {
	b, ok := t.bodies[node]
	if ok {
		return b
	}
	b = body{bytes: float64(t.nodes[node].Bytes), parts: counts{}}
	for _, it := range t.nodes[node].Items {
		t.include(&b, it)
	}
	t.bodies[node] = b
	return b
}

func (t *Tree) include(b *body, it profile.Item) {
	times, kind := float64(it.Count), t.nodes[it.Node].Kind
	b.bytes += times * float64(it.Bytes)
	if kind != profile.Sequence && kind != profile.Step {
		b.parts[it.Node] += times
		return
	}
	inner := t.body(it.Node)
	b.bytes += times * inner.bytes
	if b.steps += times * inner.steps; kind == profile.Step {
		b.steps += times
	}
	for node, count := range inner.parts {
		b.parts[node] += times * count
	}
}

// A sweep is one of the two halves of a node.
type sweep bool

const forward, backward sweep = false, true

func (s sweep) peak(c profile.Cost) int64 {
	if s == forward {
		return c.Forward
	}
	return c.Backward
}

// bodyCost returns the cost of a node's body, as if it stood in line.
func (t *Tree) bodyCost(node int) profile.Cost {
	n := profile.Node{Bytes: t.nodes[node].Bytes, Items: t.nodes[node].Items}
	return n.Cost(t.costs, false)
}
