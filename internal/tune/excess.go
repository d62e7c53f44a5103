package tune

import "github.com/adprof/adprof/runtime/profile"

// What a node leaves on the tape is its floor plus an excess. The excess is a
// sum of positive amounts, each of which counts only if a chain of nested sites
// is inhibited throughout. The relaxation counts the share 1 − Σ(1 − x) of each,
// if that is positive, where x is how far each site of the chain is inhibited.

type excessKey struct {
	node  int
	share float64
}

// An excess is that of one node, under a chain that is inhibited by some share.
type excess struct {
	value       float64
	perShare    float64 // its derivative by the share
	choice      int
	perChoice   float64 // and by the node's own choice
	first, last int     // its parts
}

type part struct {
	excess int
	count  float64
}

func (r *relaxation) record(e excess, parts ...part) int {
	if e.perShare == 0 && e.perChoice == 0 && len(parts) == 0 {
		return 0
	}
	e.first, e.last = len(r.parts), len(r.parts)+len(parts)
	for _, p := range parts {
		e.value += p.count * r.excesses[p.excess].value
		e.perShare += p.count * r.excesses[p.excess].perShare
	}
	r.excesses, r.parts = append(r.excesses, e), append(r.parts, parts...)
	return len(r.excesses) - 1
}

func (r *relaxation) leftBy(node int, share float64) int {
	// Shares can be as many as the paths of the tree. Giving up an excess only loosens the bound.
	const sharesPerNode = 16
	if share == 1 || r.left[node] == 0 {
		return r.left[node]
	}
	key := excessKey{node, share}
	e, ok := r.known[key]
	if !ok && len(r.known) < sharesPerNode*len(r.left) {
		e = r.compute(node, share)
		r.known[key] = e
	}
	return e
}

func (r *relaxation) bodyOf(node int, share float64) int {
	if share == 1 {
		return r.inside[node]
	}
	return r.sumItems(node, share)
}

func (r *relaxation) sumItems(node int, share float64) int {
	parts := make([]part, 0, 16)
	for _, it := range r.tree.Nodes[node].Items {
		if e := r.leftBy(it.Node, share); e != 0 {
			parts = append(parts, part{e, float64(it.Count)})
		}
	}
	return r.record(excess{}, parts...)
}

func (r *relaxation) compute(node int, share float64) int {
	switch n := &r.tree.Nodes[node]; n.Kind {
	case profile.Sequence, profile.Step:
		return r.bodyOf(node, share)
	case profile.Binomial:
		return r.loopExcess(node, share)
	case profile.Call:
		if r.inCore[n.Site] {
			return r.callExcess(node, share)
		} else if r.spans[n.Site] == only(inhibited) {
			return r.bodyOf(node, share)
		}
	}
	return 0
}

// callExcess is for a site that may be in either state. Its floor is the
// smaller of its snapshot and its body's floor, and the larger one is an excess.
func (r *relaxation) callExcess(node int, share float64) int {
	n, least := &r.tree.Nodes[node], r.costs[node].Taped
	x, e := r.point[n.Site], excess{choice: n.Site}
	if whileActive := share - x; whileActive >= 0 {
		more := float64(n.Snapshot - least)
		e.value, e.perShare, e.perChoice = more*whileActive, more, -more
	}
	whileInhibited := share - (1 - x)
	if whileInhibited >= 0 {
		more := float64(r.bodies[node] - least)
		e.value, e.perShare, e.perChoice = e.value+more*whileInhibited, e.perShare+more, e.perChoice+more
	}
	if whileInhibited > 0 {
		if body := r.bodyOf(node, whileInhibited); body != 0 {
			e.perChoice += r.excesses[body].perShare
			return r.record(e, part{body, 1})
		}
	}
	return r.record(e)
}

// loopExcess is for the snapshots of a first pass. Any site of the chain that is active takes off the most that they can be.
func (r *relaxation) loopExcess(node int, share float64) int {
	choice, bound := r.tree.Nodes[node].Site, r.planBound(node)
	taped, gradient := bound.taped.at(r.point[choice])
	least := float64(bound.least.Taped)
	most := bound.taped.most() - least
	if value := taped - least - (1-share)*most; value >= 0 {
		return r.record(excess{value: value, perShare: most, choice: choice, perChoice: gradient})
	}
	return 0
}

// differentiate adds to gradient that of a weighted sum of excesses. It uses the weights up.
func (r *relaxation) differentiate(weights, gradient []float64) {
	for i := len(weights) - 1; i > 0; i-- {
		if e := &r.excesses[i]; weights[i] != 0 {
			gradient[e.choice] += weights[i] * e.perChoice
			for _, p := range r.parts[e.first:e.last] {
				weights[p.excess] += weights[i] * p.count
			}
		}
	}
}
