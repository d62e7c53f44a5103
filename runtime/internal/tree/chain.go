package tree

import "slices"

// A chain is the end of a round trip, back to where its backward sweep has got.
// The main chain of a body starts at its turn, and any other is an inner round
// trip. One with no items is just a size that the tape has reached.
type chain struct {
	open  int   // the checkpoints that are open below it
	start int64 // the size of the tape before its first item
	main  bool
	items sequence
}

// own returns the position of the present frame's first chain.
func (r *Recorder) own() int {
	if len(r.frames) == 0 {
		return 0
	}
	return r.frames[len(r.frames)-1].chains
}

// peers returns the position of the first of the frame's chains that lie above all open checkpoints.
func (r *Recorder) peers() int {
	i := len(r.chains)
	for r.isPeer(i - 1) {
		i--
	}
	return i
}

func (r *Recorder) isPeer(i int) bool { return i >= r.own() && r.chains[i].open == r.open }

// latest returns the last of the peers, or nil.
func (r *Recorder) latest() *chain {
	if last := len(r.chains) - 1; r.isPeer(last) {
		return &r.chains[last]
	}
	return nil
}

// begin starts a chain, in the memory of an earlier one if it can.
func (r *Recorder) begin(size int64) *chain {
	r.chains = slices.Grow(r.chains, 1)[:len(r.chains)+1]
	c := &r.chains[len(r.chains)-1]
	c.open, c.start, c.main = r.open, size, false
	c.items.reset()
	return c
}

// settle makes the latest chain part of the one before it, if it ran in that one's backward
// sweep. If it is the longer of the two it may yet go on, and is left for gather.
func (r *Recorder) settle() {
	last := len(r.chains) - 1
	if !r.isPeer(last-1) || r.chains[last].main {
		return
	}
	before, c := &r.chains[last-1], &r.chains[last]
	if before.main || before.start >= c.start && before.items.length >= c.items.length {
		r.absorb(before, c, BackwardTrip)
		r.chains = r.chains[:last]
	}
}

// gather makes the peers one chain, which starts at size if there are none.
// Short of a main one, any of them could stand for the rest. Taking the longest
// keeps a long run from becoming ever deeper inner round trips.
func (r *Recorder) gather(size int64) *chain {
	first, last := r.peers(), len(r.chains)-1
	if first > last {
		return r.begin(size)
	}
	if first == last {
		return &r.chains[first]
	}
	keep := last
	for i := last - 1; i >= first && !r.chains[keep].main; i-- {
		if r.chains[i].items.length > r.chains[keep].items.length {
			keep = i
		}
	}
	for i := last; i >= first; i-- {
		if i != keep {
			r.absorb(&r.chains[keep], &r.chains[i], ForwardTrip)
		}
	}
	r.chains[first], r.chains[keep] = r.chains[keep], r.chains[first]
	r.chains = r.chains[:first+1]
	return &r.chains[first]
}

// absorb puts inner before the items of c, as an inner round trip of some kind.
func (r *Recorder) absorb(c, inner *chain, kind Kind) {
	if inner.items.length == 0 && inner.start <= c.start {
		return
	}
	node := r.add(Node{Kind: kind, Bytes: max(0, inner.start-c.start)}, &inner.items)
	gap := max(0, c.start-inner.start)
	c.start -= gap
	// The same round trip again from the same place adds nothing to the peak.
	if gap > 0 || !c.items.startsWith(node) {
		c.items.prepend(&r.tree, Item{Node: node, Bytes: gap, Count: 1})
	}
}
