package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/adprof/adprof/internal/tune/lp"
	"github.com/adprof/adprof/runtime/profile"
)

// A cut is a row that every schedule of the box within the budget satisfies,
// and the relaxation's point does not. The variables are the choices and then the time.

const cutsPerRound = 8

// timeCut returns the tangent to the time of the rank that is slowest at the point, and that time.
func (r *relaxation) timeCut() (*lp.Row, float64) {
	slowest, longest := 0, math.Inf(-1)
	gradient := make([]float64, len(r.choices))
	for rank := range r.profiles {
		if time := r.timeOf(rank, gradient); time > longest {
			slowest, longest = rank, time
		}
	}
	row := r.tangent(r.timeOf(slowest, gradient), gradient)
	row.Terms = append(row.Terms, lp.Term{Variable: len(r.choices), Factor: -1})
	return row, longest
}

func (r *relaxation) timeOf(rank int, gradient []float64) float64 {
	time := float64(r.profiles[rank].TimeNS)
	for i, c := range r.choices {
		value := -c.gains[rank] * r.point[i]
		gradient[i] = -c.gains[rank]
		if c.loop != nil {
			value, gradient[i] = c.loop.timeBounds(r.spans[i])[rank].at(r.point[i])
		}
		time += value
	}
	return time
}

// tangent returns the row of a convex function with some value and gradient at the point.
func (r *relaxation) tangent(value float64, gradient []float64) *lp.Row {
	row, magnitude := &lp.Row{Constant: value}, math.Abs(value)
	for i, g := range gradient {
		if g != 0 && r.spans[i].open() {
			row.Terms = append(row.Terms, lp.Term{Variable: i, Factor: g})
			row.Constant -= g * r.point[i]
			magnitude += math.Abs(g) * float64(r.spans[i].high)
		}
	}
	row.Constant -= lp.Rounding * magnitude
	return row
}

// The ways in which a node counts towards the peak. Within the repeat of a
// fixed-point loop, only its backward sweep does.
const (
	bothSweeps = iota
	backwardOnly
)

// A place is a node in one of those ways.
type place struct{ node, way int }

// An approach is the path from a root that reaches a place with the most on the tape.
type approach struct {
	reached bool
	size    float64
	from    place // whose node is -1 at a root
	item    int
}

// A summit is the end of a node's body, where the size may be the peak.
type summit struct {
	place
	size float64
}

// peakCuts returns tangents to the sizes that most exceed the budget at the point.
func (r *relaxation) peakCuts(budget int64) (rows []*lp.Row) {
	approaches, summits := r.climb()
	summits = slices.DeleteFunc(summits, func(s summit) bool { return s.size <= float64(budget)+0.5 })
	slices.SortFunc(summits, func(a, b summit) int { return cmp.Compare(b.size, a.size) })
	for _, s := range summits[:min(len(summits), cutsPerRound)] {
		row := r.tangent(s.size*(1-lp.Rounding)-float64(budget), r.gradientOf(s.place, approaches))
		r.tighten(row)
		rows = append(rows, row)
	}
	return rows
}

// climb finds the approach to every place, and so the size at every summit.
func (r *relaxation) climb() (approaches [][2]approach, summits []summit) {
	approaches = make([][2]approach, len(r.tree.Nodes))
	offer := func(to place, a approach) {
		if best := &approaches[to.node][to.way]; !best.reached || a.size > best.size {
			*best = a
		}
	}
	for _, root := range r.tree.Roots {
		offer(place{root, bothSweeps}, approach{reached: true, from: place{node: -1}})
	}
	for i := len(approaches) - 1; i >= 0; i-- {
		for way, a := range approaches[i] {
			if here := (place{i, way}); a.reached {
				summits = append(summits, summit{here, r.cross(here, a.size, offer)})
			}
		}
	}
	return approaches, summits
}

// cross goes through the body of a node from some size, offers an approach to each item, and returns the size at the end.
func (r *relaxation) cross(here place, size float64, offer func(place, approach)) float64 {
	n, way := &r.tree.Nodes[here.node], here.way
	switch {
	case n.Kind == profile.Binomial:
		bound := r.planBound(here.node)
		for k, step := range bound.least.Steps {
			under, _ := bound.under[k].at(r.point[n.Site])
			offer(place{step.Node, bothSweeps}, approach{true, size + under, here, k})
		}
		return size + r.leaves(here.node)
	case n.Kind == profile.ForwardTrip && way == backwardOnly:
		return 0
	case n.Kind == profile.FixedPoint:
		way = backwardOnly
	case n.Kind == profile.BackwardTrip, n.Kind == profile.Call && r.spans[n.Site] == only(active):
		way = bothSweeps
	}
	size += float64(n.Bytes)
	for k, it := range n.Items {
		each := r.leaves(it.Node) + float64(it.Bytes)
		size += float64(it.Count-1) * each
		offer(place{it.Node, way}, approach{true, size, here, k})
		size += each
	}
	return size
}

func (r *relaxation) leaves(node int) float64 {
	return float64(r.costs[node].Taped) + r.excesses[r.left[node]].value
}

// gradientOf returns the gradient of the size at a summit.
func (r *relaxation) gradientOf(top place, approaches [][2]approach) []float64 {
	weights, gradient := make([]float64, len(r.excesses)), make([]float64, len(r.choices))
	if r.tree.Nodes[top.node].Kind == profile.Binomial {
		weights[r.left[top.node]]++
	} else {
		weights[r.inside[top.node]]++
	}
	for a := approaches[top.node][top.way]; a.from.node >= 0; a = approaches[a.from.node][a.from.way] {
		n := &r.tree.Nodes[a.from.node]
		if n.Kind == profile.Binomial {
			_, g := r.planBound(a.from.node).under[a.item].at(r.point[n.Site])
			gradient[n.Site] += g
			continue
		}
		for _, it := range n.Items[:a.item+1] {
			weights[r.left[it.Node]] += float64(it.Count)
		}
		weights[r.left[n.Items[a.item].Node]]--
	}
	r.differentiate(weights, gradient)
	return gradient
}

// tighten uses that choices are whole numbers. If one step of a choice away from
// the row's worst corner satisfies it with room to spare, a smaller factor admits
// the same schedules and fewer points between them.
func (r *relaxation) tighten(row *lp.Row) {
	worstEnd := func(t lp.Term) float64 {
		if t.Factor > 0 {
			return float64(r.spans[t.Variable].high)
		}
		return float64(r.spans[t.Variable].low)
	}
	worst := row.Constant
	for _, t := range row.Terms {
		worst += t.Factor * worstEnd(t)
	}
	for k, t := range row.Terms {
		if worst > 0 && math.Abs(t.Factor) > worst {
			row.Terms[k].Factor = math.Copysign(worst, t.Factor)
			row.Constant += (t.Factor-row.Terms[k].Factor)*worstEnd(t) - lp.Rounding*math.Abs(t.Factor)*worstEnd(t)
		}
	}
}
