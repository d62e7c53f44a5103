package calltree

import (
	"math"
	"sort"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/profile"
)

// A Timeline is the tape's size over the round trip that reaches the peak. The
// tree has no times, so progress is measured in bytes pushed and popped.
type Timeline struct {
	Sizes []int64 // the largest in each part; the parts of a sweep are equal
	Turn  float64 // the share of the parts that lies before the turn
}

// Timeline divides the round trip into so many parts, which must be at least 5. It enters no
// node much shorter than a part, so its work does not grow with the number of calls.
func (t *Tree) Timeline(parts int) Timeline {
	if t.highest < 0 || t.costs[t.highest].Peak() == 0 {
		return Timeline{}
	}
	d := drawing{Tree: t, splits: 1 << 23}
	for i := range t.nodes {
		d.lengths = append(d.lengths, d.measure(i))
	}
	whole := d.bodyLength(t.highest)
	if math.IsInf(whole.both(), 0) {
		return Timeline{}
	}
	// A forward sweep that only takes snapshots would be too short to see.
	before := min(max(int(float64(parts)*whole.forward/max(1, whole.both())), parts/5), parts-parts/5)
	sizes := make([]int64, parts)
	d.sizes, d.part = sizes[:before], max(1, whole.forward)/float64(before)
	d.forwardBody(t.highest, 0, 0)
	d.sizes, d.part = sizes[before:], max(1, whole.backward)/float64(parts-before)
	d.backwardBody(t.highest, 0, 0)
	return Timeline{sizes, float64(before) / float64(parts)}
}

// A length is the bytes that each sweep pushes and pops.
type length struct{ forward, backward float64 }

func (l length) both() float64 { return l.forward + l.backward }

func (l length) of(s sweep) float64 {
	if s == forward {
		return l.forward
	}
	return l.backward
}

type drawing struct {
	*Tree
	lengths []length
	part    float64 // the length of one
	sizes   []int64
	splits  int // how many more a binomial loop may be followed through
}

func (d *drawing) bodyLength(node int) length {
	n := &d.nodes[node]
	l := length{float64(n.Bytes), float64(n.Bytes)}
	for _, it := range n.Items {
		l.forward += float64(it.Count) * (d.lengths[it.Node].forward + float64(it.Bytes))
		l.backward += float64(it.Count) * (d.lengths[it.Node].backward + float64(it.Bytes))
	}
	return l
}

func (d *drawing) measure(node int) length {
	body, snapshot := d.bodyLength(node), float64(d.nodes[node].Snapshot)
	switch d.nodes[node].Kind {
	case profile.Call:
		return length{snapshot, snapshot + body.both()}
	case profile.ForwardTrip:
		return length{forward: body.both()}
	case profile.BackwardTrip:
		return length{backward: body.both()}
	case profile.FixedPoint:
		return length{backward: body.backward}
	case profile.Step:
		return length{body.forward + snapshot, body.backward}
	case profile.Binomial:
		return length{float64(d.plans[node].Forward), body.both()}
	}
	return body
}

// line notes that the size goes evenly from one value to another.
func (d *drawing) line(at, width float64, from, to int64) {
	last := len(d.sizes) - 1
	for i := min(int(at/d.part), last); i <= min(int((at+width)/d.part), last); i++ {
		size := max(from, to)
		if left, right := float64(i)*d.part, float64(i+1)*d.part; to > from && right < at+width && i < last {
			size = from + int64(float64(to-from)*(right-at)/width)
		} else if to < from && left > at && width > 0 {
			size = from - int64(float64(from-to)*(left-at)/width)
		}
		d.sizes[i] = max(d.sizes[i], size)
	}
}

// roundTrip draws both sweeps of a node's body, on a tape of size base.
func (d *drawing) roundTrip(node int, at float64, base int64) {
	d.forwardBody(node, at, base)
	d.backwardBody(node, at+d.bodyLength(node).forward, base)
}

func (d *drawing) forwardBody(node int, at float64, base int64) {
	n := &d.nodes[node]
	d.line(at, float64(n.Bytes), base, base+n.Bytes)
	at, base = at+float64(n.Bytes), base+n.Bytes
	for _, it := range n.Items {
		at += d.item(it, forward, at, base)
		base += it.Count * (d.costs[it.Node].Taped + it.Bytes)
	}
}

func (d *drawing) backwardBody(node int, at float64, base int64) {
	n, top := &d.nodes[node], base+d.bodyCost(node).Taped
	for i := len(n.Items) - 1; i >= 0; i-- {
		it := n.Items[i]
		top -= it.Count * (d.costs[it.Node].Taped + it.Bytes)
		at += d.item(it, backward, at, top)
	}
	d.line(at, float64(n.Bytes), top, base)
}

// item draws one sweep of an item, and returns its length. Short repeats are drawn many at once.
func (d *drawing) item(it profile.Item, s sweep, at float64, base int64) float64 {
	cost, inner, bytes := d.costs[it.Node], d.lengths[it.Node].of(s), float64(it.Bytes)
	width, rise := inner+bytes, cost.Taped+it.Bytes
	stride := max(1, int64(min(d.part/2/width, float64(it.Count), 1<<62)))
	for left := it.Count; left > 0; left -= min(stride, left) {
		done, group := it.Count-left, min(stride, left)
		x, under := at+float64(done)*width, base+(done+group-1)*rise
		if s == backward {
			under = base + (left-1)*rise
		}
		switch {
		case group > 1:
			size := under + max(s.peak(cost), rise)
			d.line(x, float64(group)*width, size, size)
		case s == forward:
			d.node(it.Node, s, x, under)
			d.line(x+inner, bytes, under+cost.Taped, under+rise)
		default:
			d.line(x, bytes, under+rise, under+cost.Taped)
			d.node(it.Node, s, x+bytes, under)
		}
	}
	return float64(it.Count) * width
}

func (d *drawing) node(node int, s sweep, at float64, base int64) {
	n, width := &d.nodes[node], d.lengths[node].of(s)
	switch peak := base + s.peak(d.costs[node]); {
	case width < d.part/2:
		d.line(at, width, peak, peak)
	case s == forward && (n.Kind == profile.Call || n.Kind == profile.Binomial):
		d.line(at, width, base, peak)
	case n.Kind == profile.Call:
		d.line(at, float64(n.Snapshot), base+n.Snapshot, base)
		d.roundTrip(node, at+float64(n.Snapshot), base)
	case n.Kind == profile.Binomial:
		d.loop(node, at, base)
	case n.Kind == profile.ForwardTrip || n.Kind == profile.BackwardTrip:
		d.roundTrip(node, at, base)
	case s == forward:
		d.forwardBody(node, at, base)
	default:
		d.backwardBody(node, at, base)
	}
}

// A run is the steps of a binomial loop, up to end, that are all one node.
type run struct {
	node, end int
	length    float64 // of all the loop's steps up to end
}

func (d *drawing) expand(runs []run, items []profile.Item) []run {
	for _, it := range items {
		if n := &d.nodes[it.Node]; n.Kind == profile.Step {
			last := runs[len(runs)-1]
			runs = append(runs, run{it.Node, last.end + int(it.Count), last.length + float64(it.Count)*d.lengths[it.Node].both()})
		} else {
			for range it.Count {
				runs = d.expand(runs, n.Items)
			}
		}
	}
	return runs
}

// loop draws the backward sweep of a binomial loop, which tapes its steps from the last to the first.
func (d *drawing) loop(node int, at float64, base int64) {
	type segment struct {
		binomial.Segment
		under int64
	}
	n := &d.nodes[node]
	runs := d.expand([]run{{}}, n.Items)
	all := runs[len(runs)-1]
	runAt := func(step int) run {
		return runs[sort.Search(len(runs), func(i int) bool { return runs[i].end > step })]
	}
	startOf := func(step int) float64 {
		r := runAt(step)
		return at + all.length - r.length + float64(r.end-step-1)*d.lengths[r.node].both()
	}
	var waiting []segment
	for _, s := range binomial.FirstPass(n.Planned, all.end, n.Snapshots, n.Short) {
		if s.First < s.End {
			waiting = append(waiting, segment{s, base})
			base += d.nodes[runAt(s.First).node].Snapshot
		}
	}
	d.line(at, 0, base, base)
	for len(waiting) > 0 {
		s := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		r, steps, x := runAt(s.First), s.End-s.First, startOf(s.End-1)
		snapshot, width := d.nodes[r.node].Snapshot, float64(steps)*d.lengths[r.node].both()
		switch d.splits--; {
		case r.end >= s.End && (width < d.part/2 || d.splits < 0):
			size := s.under + int64(min(s.Snapshots, steps-1))*snapshot + d.costs[r.node].Peak()
			d.line(x, width, size, size)
		case steps == 1:
			d.line(x, float64(snapshot), s.under, s.under)
			d.roundTrip(r.node, x+float64(snapshot), s.under)
		default:
			middle := s.Middle(n.Short)
			waiting = append(waiting,
				segment{binomial.Segment{First: s.First, End: middle, Snapshots: s.Snapshots}, s.under},
				segment{binomial.Segment{First: middle, End: s.End, Snapshots: s.Snapshots - 1}, s.under + snapshot})
		}
	}
}
