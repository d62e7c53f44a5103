package tree

import "slices"

// A Recorder builds the tree of one round trip from its events. Sizes are
// absolute, and the zero value is ready.
//
// A checkpoint's body is known only once it has been replayed, so a body is
// built from its end, as the backward sweep goes. Beside the tree, the recorder
// thus needs memory only for what is being replayed, and for the inner round
// trips that the backward sweep has yet to pass.
type Recorder struct {
	tree    Tree
	open    int // checkpoints that wait for their replay, and ends of stretches
	frames  []frame
	chains  []chain
	repeats []repeats
	leaves  []leaf // by site
	items   []Item // room to put a node together

	taping, stretches []stretch // those that have begun, and those that have ended too
	spare             []*entered
	iterations        int      // of fixed-point loops, that are being taped
	dropping          *repeats // whose iteration is being dropped
}

// A frame is a node whose body is being recorded.
type frame struct {
	node      Node
	span      span
	chains    int       // those from here on are its own
	stretches int       // likewise
	steps     *sequence // of a Loop
	original  *original // of a copy
	taped     *entered  // of a stretch
}

// A span is the sizes of the tape just before and just after a node.
type span struct{ base, top int64 }

// Open returns the number of checkpoints that wait for their replay. Each end of a stretch counts as one.
func (r *Recorder) Open() int { return r.open }

// Idle reports whether the round trip could end now.
func (r *Recorder) Idle() bool { return r.open == 0 && len(r.frames) == 0 }

// Reached notes a size that the tape has had since the previous event.
func (r *Recorder) Reached(size int64) {
	if r.betweenSteps() {
		return
	}
	switch c := r.latest(); {
	case c != nil && c.start >= size:
	case c != nil && !c.main && c.items.length == 0:
		c.start = size
	default:
		r.begin(size)
		r.settle()
	}
}

// Write opens a checkpoint on a tape of the given size.
func (r *Recorder) Write(size int64) {
	if c := r.latest(); c != nil && !c.main && c.items.length == 0 && c.start <= size {
		r.chains = r.chains[:len(r.chains)-1]
	}
	r.open++
}

// Reverse starts the body of the latest open Call, which took the tape from base to top.
func (r *Recorder) Reverse(n Node, base, top int64) {
	f := r.reverse(span{base, top})
	f.node = n
	r.frames = append(r.frames, f)
}

// Leaf stands for Reverse, Turn and End of a call with nothing inside it, whose largest size is that at its turn.
func (r *Recorder) Leaf(site int, base, top, turn int64) {
	r.gather(top)
	r.open--
	for len(r.leaves) <= site {
		r.leaves = append(r.leaves, leaf{snapshot: -1})
	}
	l, s := &r.leaves[site], span{base, top}
	if snapshot := max(0, top-base); l.snapshot != snapshot || l.bytes != turn-base {
		*l = leaf{snapshot, turn - base, r.tree.add(Node{Kind: Call, Site: site, Snapshot: snapshot, Bytes: turn - base})}
	}
	if r.attach(s, r.takeCopy(s), l.node); r.tree.full() {
		r.coarsen()
	}
}

// A leaf is the node that a site's latest call with nothing inside it had.
type leaf struct {
	snapshot, bytes int64
	node            int
}

func (r *Recorder) reverse(s span) frame {
	r.gather(s.top)
	r.open--
	return frame{span: s, original: r.takeCopy(s), chains: len(r.chains), stretches: len(r.stretches)}
}

// Turn notes the end of the body's forward sweep. It overrides an earlier one.
func (r *Recorder) Turn(size int64) {
	for i := r.own(); i < len(r.chains); i++ {
		r.chains[i].main = false
	}
	r.begin(size).main = true
}

// End finishes the body of the latest replay or copy.
func (r *Recorder) End() {
	r.Pass()
	f := r.frames[len(r.frames)-1]
	node := r.body(f.node, f.span.base)
	if r.frames = r.frames[:len(r.frames)-1]; f.node.Kind == FixedPoint {
		r.begin(f.span.base).items.prepend(&r.tree, Item{Node: node, Count: 1})
		r.settle()
	} else {
		r.attach(f.span, f.original, node)
	}
	if r.tree.full() {
		r.coarsen()
	}
}

// body returns the node n with the present frame's chains as its body.
func (r *Recorder) body(n Node, base int64) int {
	c := r.gather(base)
	n.Bytes = max(0, c.start-base)
	r.chains = r.chains[:len(r.chains)-1]
	return r.add(n, &c.items)
}

func (r *Recorder) add(n Node, items *sequence) int {
	r.items = items.appendTo(r.items[:0])
	n.Items = r.items
	return r.tree.add(n)
}

// attach puts a reversed checkpoint before the chain of all that followed it.
func (r *Recorder) attach(s span, o *original, node int) {
	if o != nil {
		o.node = node
	}
	c := &r.chains[len(r.chains)-1]
	c.items.prepend(&r.tree, Item{Node: node, Bytes: max(0, c.start-s.top), Count: 1})
	c.start, c.open = s.base, r.open
	r.settle()
}

// Finish returns the tree of the round trip, with each Site changed by site, and resets r.
func (r *Recorder) Finish(site func(int) int) Tree {
	t := Tree{Roots: []int{r.body(Node{}, 0)}}
	t.Nodes, t.Coarse = r.tree.Nodes, r.tree.Coarse
	for i := range t.Nodes {
		if n := &t.Nodes[i]; n.Kind == Call || n.Kind == Loop {
			n.Site = site(n.Site)
		}
	}
	r.Reset()
	return t
}

// Reset forgets the round trip so far.
func (r *Recorder) Reset() {
	*r = Recorder{frames: r.frames[:0], chains: r.chains[:0], items: r.items, taping: r.taping[:0], stretches: r.stretches[:0], spare: r.spare}
}

// coarsen replaces the tree by a coarse one, and all that is under way by its bounds in that.
func (r *Recorder) coarsen() {
	c := coarsen(&r.tree)
	replace := func(s *sequence, n Node, count int) {
		s.levels = [][]Item{{{Node: c.tree.add(n), Count: int64(count)}}}
	}
	replaceChain := func(s *sequence) {
		if s.length > 0 {
			replace(s, c.node(Sequence, c.body(s.appendTo(nil), false)), 1)
		}
	}
	for i := range r.chains {
		replaceChain(&r.chains[i].items)
	}
	for _, f := range r.frames {
		if f.taped != nil {
			replaceChain(&f.taped.after.items)
		}
		if f.steps != nil && f.steps.length > 0 {
			replace(f.steps, c.step(c.body(f.steps.appendTo(nil), true)), f.steps.length)
		}
	}
	all := slices.Clip(r.repeats)
	if r.dropping != nil {
		all = append(all, *r.dropping)
	}
	for _, rep := range all {
		for i, o := range rep.originals {
			rep.originals[i].node = c.tree.add(c.node(Sequence, c.bags[o.node]))
		}
	}
	r.tree, r.leaves = *c.tree, nil
	r.tree.floor = r.tree.size
}
