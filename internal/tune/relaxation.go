package tune

import "slices"

// A relaxation extends the sizes in its floor's box to points between the
// schedules, as convex functions that never exceed the true size of a schedule.
type relaxation struct {
	*floor
	coreSize int    // the most sites in the core
	core     []int  // the open choices that it takes up
	inCore   []bool // by choice
	live     []bool // by node: it has a choice of the core in or under it
	visible  []int  // the live nodes and their items, in order

	point      []float64
	excesses   []excess // each after its parts; the first is zero
	parts      []part
	known      map[excessKey]int
	left       []int // for each node, the excess of what it leaves
	inside     []int // and of what its body does
	approaches [][2]approach
}

func newRelaxation(f *floor) *relaxation {
	n := len(f.costs)
	return &relaxation{
		floor: f, coreSize: coreSites, inCore: make([]bool, len(f.choices)), live: make([]bool, n),
		known: map[excessKey]int{}, left: make([]int, n), inside: make([]int, n), approaches: make([][2]approach, n),
	}
}

// coreSites is how many sites the core may hold. Only tests change it.
var coreSites = 112

// focus chooses the core: the open loops, and the open sites with the largest
// gains. Any other open site is granted both its gain and its floor. Sites that
// cost next to nothing would otherwise take most of the cuts, for little rise in
// the bound. A choice stays in the core of a smaller box as long as it is open.
func (r *relaxation) focus() {
	r.core = r.appendOpen(r.core[:0], r.loops)
	loops := len(r.core)
	r.core = r.appendOpen(r.core, r.sites)
	r.core = r.core[:min(len(r.core), loops+r.coreSize)]

	clear(r.inCore)
	clear(r.live)
	for _, i := range r.core {
		r.inCore[i] = true
		r.enliven(r.choices[i].nodes)
	}
	r.visible = r.visible[:0]
	for i, live := range r.live {
		if live || slices.ContainsFunc(r.parents[i], func(parent int) bool { return r.live[parent] }) {
			r.visible = append(r.visible, i)
		}
	}
	clear(r.left)
	clear(r.inside)
}

func (r *relaxation) enliven(nodes []int) {
	for _, i := range nodes {
		if !r.live[i] {
			r.live[i] = true
			r.enliven(r.parents[i])
		}
	}
}

// moveTo evaluates the live nodes at a point. The others have no excess.
func (r *relaxation) moveTo(point []float64) {
	r.point, r.excesses, r.parts = point, append(r.excesses[:0], excess{}), r.parts[:0]
	clear(r.known)
	for _, i := range r.visible {
		if r.live[i] {
			r.inside[i] = r.sumItems(i, 1)
			r.left[i] = r.compute(i, 1)
		}
	}
}
