package tree

import (
	"math"

	"github.com/adprof/adprof/internal/binomial"
)

// A Lowering gives each Loop of a tree a shape, and so turns it into nodes of the other kinds.
type Lowering struct {
	// Shapes returns the ends of a range of shapes for a loop. If they differ, which they may in Block or in
	// Tail, the tree's peak under any schedule is one that no shape of the range goes below with it.
	Shapes func(loop int) (low, high binomial.Shape)
	// Site returns the number that a site is to have, or -1 if it is inhibited; and whether it is inhibited in a tail.
	Site func(site int) (number int, yields bool)
	Loop func(loop int) int
}

// A zone says which of the calls in a part of the tree are made in a loop's tail.
type zone uint8

const (
	outside     zone = iota
	tailForward      // those of its forward sweep
	tailReverse      // it is a backward sweep of that, in which only the copies of an iteration have any
	tailWhole        // all, since it is a whole round trip in the tail
)

// later returns the zone of what is taped only in the backward sweep.
func (z zone) later() zone {
	if z == tailWhole {
		return tailWhole
	}
	return outside
}

type lowerer struct {
	Lowering
	old, tree *Tree
	known     [tailWhole + 1]map[int]int
	least     map[int]int64
}

// Lower returns the tree that results.
func Lower(t *Tree, how Lowering) Tree {
	l := &lowerer{Lowering: how, old: t, tree: &Tree{Coarse: t.Coarse}, least: map[int]int64{}}
	for _, root := range t.Roots {
		l.tree.addRoot(l.node(root, outside))
	}
	return Tree{Nodes: l.tree.Nodes, Roots: l.tree.Roots, Coarse: t.Coarse}
}

func (l *lowerer) node(i int, z zone) int {
	if node, ok := l.known[z][i]; ok {
		return node
	} else if l.known[z] == nil {
		l.known[z] = map[int]int{}
	}
	n := l.old.Nodes[i]
	if n.Kind == Loop {
		n = l.loop(&n, z)
	} else {
		n = l.body(n, z)
	}
	l.known[z][i] = l.tree.add(n)
	return l.known[z][i]
}

func (l *lowerer) body(n Node, z zone) Node {
	if z == tailReverse && n.Kind == FixedPoint {
		z = tailForward
	} else if z == tailReverse && n.Kind != Sequence {
		z = outside
	}
	switch n.Kind {
	case Call:
		if number, yields := l.Site(n.Site); number >= 0 && (!yields || z == outside) {
			n.Site, z = number, z.later()
		} else {
			n.Kind, n.Site, n.Snapshot = Sequence, 0, 0
		}
	case Step:
		n.Kind, n.Snapshot = Sequence, 0
	case ForwardTrip:
		if z == tailForward {
			z = tailWhole
		}
	case BackwardTrip:
		if z == tailForward {
			z = tailReverse
		}
	}
	items := make([]Item, len(n.Items))
	for k, it := range n.Items {
		items[k] = Item{l.node(it.Node, z), it.Bytes, it.Count}
	}
	n.Items = items
	return n
}

// steps is the steps of one Loop.
type steps struct {
	*lowerer
	planner
}

func (l *lowerer) loop(n *Node, z zone) Node {
	if z == tailReverse {
		z = outside
	}
	low, high := l.Shapes(n.Site)
	a, b := low.For(n.Planned, n.Snapshots), high.For(n.Planned, n.Snapshots)
	if a.Count == 1 && a.Tail < 0 && b.Tail < 0 {
		return l.body(Node{Items: n.Items}, z)
	}
	s := steps{l, planner{tree: l.old}}
	s.expand(n.Items)
	end := s.steps()
	switch {
	case b.Tail >= 0:
		from, to := min(b.Tail, end), min(a.Tail, end)
		items := s.appendSteps(nil, 0, from, z)
		items = append(items, Item{Node: l.tree.add(Node{Bytes: s.leastTaped(from, to)}), Count: 1})
		return Node{Items: s.appendSteps(items, to, end, max(z, tailForward))}
	case a != b:
		return Node{Items: s.leastBlocks(n, a, b, z)}
	}
	return Node{Items: s.appendSteps(s.blocks(n, a, z.later()), a.Untaped(end), end, z)}
}

// each calls visit for each run of equal steps in a range.
func (s *steps) each(from, to int, visit func(node, count int)) {
	for i := s.runAt(from); from < to; i++ {
		end := min(to, s.runs[i].end)
		visit(s.runs[i].node, end-from)
		from = end
	}
}

func (s *steps) appendSteps(items []Item, from, to int, z zone) []Item {
	first := len(items)
	s.each(from, to, func(node, count int) { items = append(items, Item{Node: s.node(node, z), Count: int64(count)}) })
	return append(items[:first], s.coded(items[first:])...)
}

// coded returns the same items with their repeats coded.
func (l *lowerer) coded(items []Item) []Item {
	if len(items) <= longest {
		return items
	}
	var s sequence
	for i := len(items) - 1; i >= 0; i-- {
		s.prepend(l.tree, items[i])
	}
	return s.appendTo(nil)
}

// blocks returns the item for the steps that a first pass leaves untaped.
func (s *steps) blocks(n *Node, b binomial.Blocks, z zone) []Item {
	untaped := b.Untaped(s.steps())
	if untaped == 0 { // It took a snapshot, and then found that there was no step.
		return []Item{{Node: s.lowerer.tree.add(Node{Kind: ForwardTrip, Bytes: n.Snapshot}), Count: 1}}
	}
	loop := Node{Kind: Binomial, Site: s.Loop(n.Site), Planned: b.Count, Snapshots: b.Snapshots, Short: b.Short()}
	count := b.Covering(untaped)
	if count < b.Count-1 && b.Start(count) == untaped {
		loop.Snapshot = n.Snapshot
	}
	for block := 0; block < count; {
		from, to := b.Start(block), min(b.Start(block+1), untaped)
		first, alike := s.runs[s.runAt(from)], 1
		if to-from == b.Size {
			alike = max(1, (min(first.end, untaped)-from)/b.Size)
		}
		node := s.lowerer.tree.add(Node{Kind: Step, Snapshot: s.old.Nodes[first.node].Snapshot, Items: s.appendSteps(nil, from, to, z)})
		if last := len(loop.Items) - 1; last >= 0 && loop.Items[last].Node == node {
			loop.Items[last].Count += int64(alike)
		} else {
			loop.Items = append(loop.Items, Item{Node: node, Count: int64(alike)})
		}
		block += alike
	}
	loop.Items = s.coded(loop.Items)
	return []Item{{Node: s.lowerer.tree.add(loop), Count: 1}}
}

// leastBlocks returns items that cost no more than the loop does with blocks of any size from a's to b's.
// Each step is taped at some time; and the first pass ends with its snapshots, and the last block above them.
func (s *steps) leastBlocks(n *Node, a, b binomial.Blocks, z zone) (items []Item) {
	end, snapshot, seen := s.steps(), int64(math.MaxInt64), map[int]bool{}
	if z != outside {
		return nil // Which steps are in the outer tail depends on the size.
	}
	s.each(0, end, func(node, _ int) {
		if snapshot = min(snapshot, s.old.Nodes[node].Snapshot); !seen[node] {
			alone := Node{Kind: BackwardTrip, Items: []Item{{Node: s.node(node, z), Count: 1}}}
			seen[node], items = true, append(items, Item{Node: s.lowerer.tree.add(alone), Count: 1})
		}
	})
	if end < a.Planned {
		return items
	} else if b.Count > 1 {
		empty := []Item{{Node: s.lowerer.tree.add(Node{Kind: Step, Snapshot: snapshot}), Count: int64(b.Count - 1)}}
		loop := Node{Kind: Binomial, Site: s.Loop(n.Site), Planned: b.Count, Snapshots: b.Snapshots, Items: empty}
		items = append(items, Item{Node: s.lowerer.tree.add(loop), Count: 1})
	}
	return s.appendSteps(items, a.Untaped(end), end, z)
}

// leastTaped returns the bytes that some steps leave on the tape at least, under any schedule.
func (s *steps) leastTaped(from, to int) (bytes int64) {
	s.each(from, to, func(node, count int) { bytes = sum(bytes, product(int64(count), s.leastOf(node))) })
	return bytes
}

func (l *lowerer) leastOf(i int) int64 {
	n := &l.old.Nodes[i]
	if _, ok := l.least[i]; !ok && (n.Kind == Sequence || n.Kind == Step || n.Kind == Call) {
		bytes := n.Bytes
		for _, it := range n.Items {
			bytes = sum(bytes, product(it.Count, sum(it.Bytes, l.leastOf(it.Node))))
		}
		if l.least[i] = bytes; n.Kind == Call {
			l.least[i] = min(bytes, n.Snapshot)
		}
	}
	return l.least[i]
}

// Calls returns how many calls of each of so many sites a tree has.
func Calls(t *Tree, sites int) []float64 {
	calls, times := make([]float64, sites), make([]float64, len(t.Nodes))
	for _, root := range t.Roots {
		times[root]++
	}
	for i := len(t.Nodes) - 1; i >= 0; i-- {
		n := &t.Nodes[i]
		for _, it := range n.Items {
			times[it.Node] += times[i] * float64(it.Count)
		}
		if n.Kind == Call {
			calls[n.Site] += times[i]
		}
	}
	return calls
}
