package calltree

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// A Share is the part of the tape that one owner holds.
type Share struct {
	Owner
	Snapshots bool // or else it is what the owner's own forward sweep pushed
	Bytes     int64
}

// A Peak is the moment at which the tape is longest.
type Peak struct {
	Shares []Share // largest first; they add up to the peak
	Within []Owner // what is being reversed then, outermost first
}

// Peak returns what the tape holds at its peak.
func (t *Tree) Peak() Peak {
	if t.highest < 0 {
		return Peak{}
	}
	c := climb{Tree: t, bytes: map[Share]int64{}}
	for node, s, owner := t.highest, t.higherSweep(t.highest), (Owner{}); node >= 0; {
		if inner := t.ownerOf(node, owner); t.nodes[node].Kind == profile.Call || t.nodes[node].Kind == profile.Binomial {
			owner, c.Within = inner, append(c.Within, inner)
		}
		node, s = c.enter(node, s, owner)
	}
	for i, s := range c.Shares {
		c.Shares[i].Bytes = c.bytes[s]
	}
	slices.SortStableFunc(c.Shares, func(a, b Share) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return Peak{c.Shares, c.Within}
}

// A climb goes from the root to the peak, and gathers what lies on the tape below.
type climb struct {
	*Tree
	Within []Owner
	Shares []Share
	bytes  map[Share]int64 // the keys have no Bytes
}

func (c *climb) add(owner Owner, snapshots bool, bytes int64) {
	key := Share{Owner: owner, Snapshots: snapshots}
	if c.bytes[key] == 0 && bytes > 0 {
		c.Shares = append(c.Shares, key)
	}
	c.bytes[key] += bytes
}

func (t *Tree) higherSweep(node int) sweep {
	cost := t.bodyCost(node)
	return cost.Backward > cost.Forward
}

// enter returns the node in which a sweep of this one peaks, and in which sweep, or -1 if it peaks by itself.
func (c *climb) enter(node int, s sweep, owner Owner) (int, sweep) {
	n, peak := &c.nodes[node], s.peak(c.costs[node])
	switch n.Kind {
	case profile.Binomial:
		for _, step := range c.plans[node].Steps {
			if s == backward && step.Under+c.costs[step.Node].Peak() == peak {
				c.add(owner, true, step.Under)
				return step.Node, c.higherSweep(step.Node)
			}
		}
		c.add(owner, true, peak)
		return -1, s
	case profile.Call:
		if peak == n.Snapshot {
			c.add(owner, true, peak)
			return -1, s
		}
		s = c.higherSweep(node)
	case profile.ForwardTrip, profile.BackwardTrip:
		s = c.higherSweep(node)
	}
	return c.enterBody(node, s, owner), s
}

func (c *climb) enterBody(node int, s sweep, owner Owner) (next int) {
	n, peak := &c.nodes[node], s.peak(c.bodyCost(node))
	below, size := body{bytes: float64(n.Bytes), parts: counts{}}, n.Bytes
	next = -1
	for _, it := range n.Items {
		cost := c.costs[it.Node]
		last := size + (it.Count-1)*(cost.Taped+it.Bytes)
		if s.peak(cost) > cost.Taped && last+s.peak(cost) == peak {
			it.Count, next = it.Count-1, it.Node
		}
		if c.include(&below, it); next >= 0 {
			break
		}
		size = last + cost.Taped + it.Bytes
	}
	c.add(owner, false, int64(below.bytes))
	for _, part := range below.parts.nodes() {
		c.add(c.ownerOf(part, owner), true, int64(below.parts[part])*c.costs[part].Taped)
	}
	return next
}
