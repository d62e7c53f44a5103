package tree

import (
	"cmp"
	"slices"
)

// A coarsening replaces all nodes of one kind, site and height by an envelope,
// which under every schedule costs at least as much as any of them. The height
// keeps an envelope from containing itself under recursion.
type coarsening struct {
	old, tree *Tree
	steps     []int64 // by old node
	bags      []bag   // by old node, what it adds to the body around it
	envelopes []*envelope
	byKey     map[envelopeKey]*envelope
}

type envelopeKey struct {
	kind                             Kind
	site, height, planned, snapshots int
	steps                            int64
	short                            bool
}

type envelope struct {
	envelopeKey
	body     bag
	alone    bag // of just this envelope
	snapshot int64
	number   int // in order of creation
	node     int // in the new tree
}

// A bag is a body whose order is forgotten. An envelope counted 0 times adds only its peak.
type bag struct {
	bytes    int64
	counts   map[*envelope]int64
	snapshot int64 // the largest, in a bag of steps
}

func (b *bag) set(e *envelope, count int64) {
	if b.counts == nil {
		b.counts = map[*envelope]int64{}
	}
	b.counts[e] = count
}

func (b *bag) add(c bag, times int64) {
	b.bytes = sum(b.bytes, product(times, c.bytes))
	for e, count := range c.counts {
		b.set(e, sum(b.counts[e], product(times, count)))
	}
}

// widen makes b at least as large as c.
func (b *bag) widen(c bag) {
	b.bytes, b.snapshot = max(b.bytes, c.bytes), max(b.snapshot, c.snapshot)
	for e, count := range c.counts {
		b.set(e, max(b.counts[e], count))
	}
}

// coarsen makes a coarse tree with one root, which stands for all those of t.
func coarsen(t *Tree) *coarsening {
	c := &coarsening{old: t, tree: &Tree{Coarse: true}, steps: t.steps(), byKey: map[envelopeKey]*envelope{}}
	for i := range t.Nodes {
		c.bags = append(c.bags, c.bagOf(i))
	}
	slices.SortStableFunc(c.envelopes, func(a, b *envelope) int { return cmp.Compare(a.height, b.height) })
	for _, e := range c.envelopes {
		n := Node{Kind: e.kind, Planned: e.planned, Snapshots: e.snapshots, Short: e.short}
		if !n.isLoop() {
			n = c.node(e.kind, e.body)
		} else if e.steps > 0 {
			n.Items = []Item{{Node: c.tree.add(c.step(e.body)), Count: e.steps}}
		}
		n.Site, n.Snapshot = e.site, e.snapshot
		e.node = c.tree.add(n)
	}
	if len(t.Roots) > 0 {
		var all bag
		for _, r := range t.Roots {
			all.widen(c.bags[r])
		}
		c.tree.addRoot(c.tree.add(c.node(Sequence, all)))
	}
	c.tree.floor = c.tree.size
	return c
}

// body returns the bag of some items. That of steps is the least that covers each.
func (c *coarsening) body(items []Item, steps bool) (b bag) {
	for _, it := range items {
		if steps {
			b.widen(c.bags[it.Node])
			continue
		}
		b.add(c.bags[it.Node], it.Count)
		b.add(bag{bytes: it.Bytes}, it.Count)
	}
	return b
}

func (c *coarsening) bagOf(i int) bag {
	n := &c.old.Nodes[i]
	b := c.body(n.Items, n.Kind != Step && c.steps[i] > 0)
	b.bytes = sum(b.bytes, n.Bytes)
	key := envelopeKey{kind: n.Kind, site: n.Site}
	switch n.Kind {
	case Sequence, Step:
		b.snapshot = max(b.snapshot, n.Snapshot)
		return b
	case Binomial, Loop:
		key.planned, key.snapshots, key.steps, key.short = n.Planned, n.Snapshots, c.steps[i], n.Short
	case ForwardTrip, BackwardTrip, FixedPoint:
		// This is how node writes a peak, and coarsening again must not loosen it.
		if len(n.Items) == 1 && n.Items[0].Count == 1 && n.Bytes == 0 && n.Items[0].Bytes == 0 && c.old.Nodes[n.Items[0].Node].Kind != Sequence {
			var peak bag
			peak.add(b, 0)
			return peak
		}
	case Call:
	}
	for e := range b.counts {
		key.height = max(key.height, e.height+1)
	}
	e := c.byKey[key]
	if e == nil {
		e = &envelope{envelopeKey: key, number: len(c.envelopes)}
		e.alone.set(e, 1)
		c.byKey[key], c.envelopes = e, append(c.envelopes, e)
	}
	e.body.widen(b)
	e.snapshot = max(e.snapshot, n.Snapshot)
	return e.alone
}

// node writes a bag in its worst order: all that stays on the tape, and above that each peak.
func (c *coarsening) node(kind Kind, b bag) Node {
	envelopes := make([]*envelope, 0, len(b.counts))
	for e := range b.counts {
		envelopes = append(envelopes, e)
	}
	slices.SortFunc(envelopes, func(a, b *envelope) int { return cmp.Compare(a.number, b.number) })
	n := Node{Kind: kind, Bytes: b.bytes}
	for _, e := range envelopes {
		if b.counts[e] > 0 {
			n.Items = append(n.Items, Item{Node: e.node, Count: b.counts[e]})
		}
	}
	for _, e := range envelopes {
		for _, kind := range []Kind{ForwardTrip, BackwardTrip} {
			peak := c.tree.add(Node{Kind: kind, Items: []Item{{Node: e.node, Count: 1}}})
			n.Items = append(n.Items, Item{Node: peak, Count: 1})
		}
	}
	return n
}

// step writes a bag of steps as the one step that covers them.
func (c *coarsening) step(b bag) Node {
	n := c.node(Step, b)
	n.Snapshot = b.snapshot
	return n
}
