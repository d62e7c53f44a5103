// Package tree is the dynamic tree of a run, from which follows the peak tape
// size of every schedule. docs/cost-model.md describes it.
package tree

import "slices"

// A Kind says what a node stands for.
type Kind uint8

// The body of a node is its Bytes and then its Items.
const (
	// Sequence is just its body: a whole round trip, or a part that repeats.
	Sequence Kind = iota
	// Call is a call or fragment of a Site. Active, it leaves a Snapshot on the
	// tape, and its body runs in the backward sweep. Inhibited, it is its body.
	Call
	// ForwardTrip is a round trip inside a forward sweep. It leaves nothing.
	ForwardTrip
	// BackwardTrip is a round trip inside a backward sweep. It leaves nothing.
	BackwardTrip
	// FixedPoint is a repeat of a fixed-point loop: its body is a copy of the taped
	// iteration, which is reversed but never run forward. The original precedes it.
	FixedPoint
	// Binomial is the steps that the first pass of a binomial loop runs untaped. Its
	// items are Steps, or Sequences of them. A step taped in that pass follows it.
	Binomial
	// Step is one step of a loop, with the Snapshot of the state before it. In a Binomial it may be a block of steps.
	Step
	// Loop is all the steps of a loop, whatever its shape. Only an outline has any, and [Lower] takes them out.
	Loop
)

// A Node is a part of a run. Sizes are in bytes, bookkeeping included.
type Node struct {
	Kind Kind `json:"kind,omitempty"`
	// Site is an index in the profile's Sites for a Call, and in its Loops for a Binomial or a Loop.
	Site int `json:"site,omitempty"`
	// Snapshot is, for a Binomial or a Loop that its condition ended, that of the final state.
	Snapshot int64 `json:"snapshot,omitempty"`
	// Planned and Snapshots are the steps and snapshots that a Binomial was planned for. For a Loop
	// they are what its header or its directive tells, or 0.
	Planned   int `json:"planned,omitempty"`
	Snapshots int `json:"snapshots,omitempty"`
	// Short says that the first step of a Binomial is a shorter block than the others, which changes its plan.
	Short bool `json:"short,omitempty"`
	// Bytes are pushed before the first item.
	Bytes int64  `json:"bytes,omitempty"`
	Items []Item `json:"items,omitempty"`
}

// An Item stands for Count times a node followed by a push of Bytes.
type Item struct {
	Node  int   `json:"node"`
	Bytes int64 `json:"bytes,omitempty"`
	Count int64 `json:"count"`
}

// A Tree holds any number of round trips. Equal subtrees are one node.
type Tree struct {
	// Nodes has every node after those of its items.
	Nodes []Node `json:"nodes"`
	// Roots has a node for each round trip unlike the others. The peak is their maximum.
	Roots []int `json:"roots"`
	// Coarse says that detail was given up, so that peaks are upper bounds.
	Coarse bool `json:"coarse,omitempty"`

	index   map[uint64]int // the nodes by hash; a collision takes the next free value
	indexed int            // how many nodes are in index
	isRoot  map[int]bool
	size    int // the memory that the indexed nodes take
	floor   int // the size that coarsening last left
}

// Cap is the memory in bytes above which a tree is coarsened. Only tests change it.
var Cap = 16 << 20

// The memory that a node and an item take, with their shares of the index and of spare capacity.
const nodeSize, itemSize = 128, 32

func mix(h uint64, v int64) uint64 {
	h = (h ^ uint64(v)) * 0x9e3779b97f4a7c15
	return h ^ h>>29
}

func (it Item) hash(h uint64) uint64 { return mix(mix(mix(h, int64(it.Node)), it.Bytes), it.Count) }

func (n *Node) isLoop() bool { return n.Kind == Binomial || n.Kind == Loop }

func (n *Node) hash() uint64 {
	h := mix(mix(mix(1, int64(n.Site)<<8|int64(n.Kind)), n.Snapshot), n.Bytes)
	h = mix(h, int64(n.Planned)<<20^int64(n.Snapshots))
	for _, it := range n.Items {
		h = it.hash(h)
	}
	return h
}

func (n *Node) equal(m *Node) bool {
	return n.Kind == m.Kind && n.Site == m.Site && n.Snapshot == m.Snapshot && n.Planned == m.Planned &&
		n.Snapshots == m.Snapshots && n.Short == m.Short && n.Bytes == m.Bytes && slices.Equal(n.Items, m.Items)
}

// find returns the index of a node equal to n, or else -1 and the key for n.
func (t *Tree) find(n *Node) (int, uint64) {
	for key := n.hash(); ; key++ {
		if i, ok := t.index[key]; !ok {
			return -1, key
		} else if t.Nodes[i].equal(n) {
			return i, key
		}
	}
}

// add returns the index of a node equal to n. It does not keep n.Items.
func (t *Tree) add(n Node) int {
	if t.index == nil {
		t.index = map[uint64]int{}
	}
	for ; t.indexed < len(t.Nodes); t.indexed++ {
		_, key := t.find(&t.Nodes[t.indexed])
		t.index[key] = t.indexed
		t.size += nodeSize + itemSize*len(t.Nodes[t.indexed].Items)
	}
	i, _ := t.find(&n)
	if i < 0 {
		n.Items = append([]Item(nil), n.Items...)
		i, t.Nodes = len(t.Nodes), append(t.Nodes, n)
	}
	return i
}

func (t *Tree) addRoot(node int) {
	if t.isRoot == nil {
		t.isRoot = map[int]bool{}
		for _, r := range t.Roots {
			t.isRoot[r] = true
		}
	}
	if !t.isRoot[node] {
		t.isRoot[node], t.Roots = true, append(t.Roots, node)
	}
}

// full reports whether it is time to coarsen. Even a coarse tree needs room for
// sites × depth, and the floor keeps one that large from being coarsened in vain.
func (t *Tree) full() bool { return t.size > max(Cap, 2*t.floor) }

// Merge adds the round trips of u to t. For each Call and loop of u, site gives its Site in t.
func Merge(t, u *Tree, site func(Kind, int) int) {
	moved := make([]int, len(u.Nodes))
	var items []Item
	loops := false
	for i, n := range u.Nodes {
		items = append(items[:0], n.Items...)
		for j := range items {
			items[j].Node = moved[items[j].Node]
		}
		if n.Items = items; n.Kind == Call || n.isLoop() {
			n.Site = site(n.Kind, n.Site)
		}
		moved[i] = t.add(n)
		loops = loops || n.isLoop() && moved[i] >= t.indexed
	}
	for _, r := range u.Roots {
		t.addRoot(moved[r])
	}
	t.Coarse = t.Coarse || u.Coarse
	if t.full() || loops && t.effort() > MostEffort {
		*t = *coarsen(t).tree
	}
}
