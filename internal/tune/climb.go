package tune

import "github.com/adprof/adprof/runtime/profile"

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

// A summit is a size that may be the peak: that at the end of a live node's body, or the peak of another node.
type summit struct {
	place
	size float64
}

// climb finds the approach to every place at the point, and returns the summits above some size.
func (r *relaxation) climb(above float64) (summits []summit) {
	for _, i := range r.visible {
		r.approaches[i] = [2]approach{}
	}
	for _, root := range r.tree.Roots {
		r.approaches[root][bothSweeps] = approach{reached: true, from: place{node: -1}}
	}
	for k := len(r.visible) - 1; k >= 0; k-- {
		for way := range 2 {
			here := place{r.visible[k], way}
			if a := &r.approaches[here.node][way]; a.reached {
				if size := r.cross(here, a.size); size > above {
					summits = append(summits, summit{here, size})
				}
			}
		}
	}
	return summits
}

// cross goes through a node from some size, approaches each of its items, and returns the size at its summit.
func (r *relaxation) cross(here place, size float64) float64 {
	n, way := &r.tree.Nodes[here.node], here.way
	switch {
	case !r.live[here.node] && way == backwardOnly:
		return size + float64(r.costs[here.node].Backward)
	case !r.live[here.node]:
		return size + float64(r.costs[here.node].Peak())
	case n.Kind == profile.Binomial:
		bound := r.planBound(here.node)
		for k, step := range bound.least.Steps {
			under, _ := bound.under[k].at(r.point[n.Site])
			r.approach(place{step.Node, bothSweeps}, approach{true, size + under, here, k})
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
		r.approach(place{it.Node, way}, approach{true, size, here, k})
		size += each
	}
	return size
}

func (r *relaxation) approach(to place, a approach) {
	if best := &r.approaches[to.node][to.way]; !best.reached || a.size > best.size {
		*best = a
	}
}

func (r *relaxation) leaves(node int) float64 {
	return float64(r.costs[node].Taped) + r.excesses[r.left[node]].value
}

// gradientAt returns the gradient of the size at a summit of the latest climb.
func (r *relaxation) gradientAt(top place) []float64 {
	weights, gradient := make([]float64, len(r.excesses)), make([]float64, len(r.choices))
	if r.tree.Nodes[top.node].Kind == profile.Binomial {
		weights[r.left[top.node]]++
	} else {
		weights[r.inside[top.node]]++
	}
	for a := r.approaches[top.node][top.way]; a.from.node >= 0; a = r.approaches[a.from.node][a.from.way] {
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
