package tree

// MostEffort bounds the work of planning a tree's loops, in steps. A few nodes
// can stand for any number of steps, so the size of a file does not.
const MostEffort = 1 << 22

// Possible reports whether t is well formed for so many sites and loops, and has no kind of node
// after the last. It can then be evaluated in bounded time and memory.
func Possible(t *Tree, last Kind, sites, loops int) bool {
	for i, n := range t.Nodes {
		if n.Kind > last || min(n.Snapshot, n.Bytes) < 0 || min(n.Site, n.Planned, n.Snapshots) < 0 ||
			n.Kind == Call && n.Site >= sites || n.isLoop() && n.Site >= loops || n.Kind == Binomial && (n.Snapshots < 1 || last == Loop) {
			return false
		}
		for _, it := range n.Items {
			if it.Node < 0 || it.Node >= i || it.Count < 1 || it.Bytes < 0 {
				return false
			}
		}
	}
	for _, r := range t.Roots {
		if r < 0 || r >= len(t.Nodes) {
			return false
		}
	}
	steps := t.steps()
	for i, n := range t.Nodes {
		if n.Kind == Binomial && (steps[i] == 0 || steps[i] >= int64(n.Planned)) || n.Kind == Loop && steps[i] == 0 && len(n.Items) > 0 {
			return false
		}
	}
	return t.effort() <= MostEffort
}

// steps returns how many steps each node stands for, or 0 if it is not made of steps alone.
func (t *Tree) steps() []int64 {
	steps := make([]int64, len(t.Nodes))
	for i, n := range t.Nodes {
		if n.Kind == Step {
			steps[i] = 1
		} else if n.isLoop() || n.Kind == Sequence && len(n.Items) > 1 {
			for _, it := range n.Items {
				if steps[it.Node] == 0 || t.Nodes[it.Node].isLoop() {
					steps[i] = 0
					break
				}
				steps[i] = sum(steps[i], product(it.Count, steps[it.Node]))
			}
		}
	}
	return steps
}

func (t *Tree) effort() (effort int64) {
	for i, steps := range t.steps() {
		if n := &t.Nodes[i]; n.isLoop() {
			if len(n.Items) == 1 && t.Nodes[n.Items[0].Node].Kind == Step {
				steps = min(steps, int64(n.Snapshots))
			}
			effort = sum(effort, steps)
		}
	}
	return effort
}

// Depth returns the largest number of calls that lie within one another in a tree that is Possible.
func Depth(t *Tree) (deepest int) {
	depths := make([]int, len(t.Nodes))
	for i, n := range t.Nodes {
		for _, it := range n.Items {
			depths[i] = max(depths[i], depths[it.Node])
		}
		if n.Kind == Call {
			depths[i]++
		}
		deepest = max(deepest, depths[i])
	}
	return deepest
}

// MostCopies bounds the work of coarsening a tree. Only tests change it.
var MostCopies = 1 << 24

// Mergeable reports whether a tree that is Possible can be coarsened in bounded time, as merging may need.
// Each item copies the bag of its node, so sequences that nest or are widely shared take quadratic time.
func Mergeable(t *Tree) bool {
	// Counting every call as unlike all others is quick, and settles nearly all trees.
	widths, copies := make([]int64, len(t.Nodes)), int64(0)
	for i, n := range t.Nodes {
		for _, it := range n.Items {
			widths[i] = sum(widths[i], widths[it.Node])
		}
		if copies = sum(copies, widths[i]); n.Kind != Sequence && n.Kind != Step {
			widths[i] = 1
		}
	}
	if copies <= int64(MostCopies) {
		return true
	}
	c, left := &coarsening{old: t, steps: t.steps(), byKey: map[envelopeKey]*envelope{}}, MostCopies
	for i, n := range t.Nodes {
		for _, it := range n.Items {
			if left -= len(c.bags[it.Node].counts); left < 0 {
				return false
			}
		}
		c.bags = append(c.bags, c.bagOf(i))
	}
	return true
}
