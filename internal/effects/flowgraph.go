package effects

import (
	"fmt"
	"slices"
)

// A graph is a component's flows.
type graph struct {
	next, previous map[*cell][]*cell
	has            map[flow]bool
	// summary has the same paths between the cells that its callers see, in few edges. It may have cells of its own.
	summary []flow
}

func newGraph() *graph {
	return &graph{next: map[*cell][]*cell{}, previous: map[*cell][]*cell{}, has: map[flow]bool{}}
}

func (g *graph) add(from, to *cell) {
	if from, to = from.find(), to.find(); !g.has[flow{from, to}] {
		g.has[flow{from, to}] = true
		g.next[from], g.previous[to] = append(g.next[from], to), append(g.previous[to], from)
	}
}

// apply adds a callee's summary, given the pairs of its cells and this graph's.
func (g *graph) apply(callee *graph, pairs []pair) {
	outer := map[*cell][]*cell{}
	for _, p := range pairs {
		outer[p.inner] = append(outer[p.inner], p.outer)
	}
	// One cell gathers from all the counterparts of an inner one, and another hands on to them.
	sources, sinks := map[*cell]*cell{}, map[*cell]*cell{}
	ends := func(inner *cell) (source, sink *cell) {
		if len(outer[inner]) == 1 {
			return outer[inner][0], outer[inner][0]
		} else if sources[inner] == nil {
			sources[inner], sinks[inner] = new(cell), new(cell)
			if outer[inner] == nil { // A cell that this caller has no counterpart for still passes values on.
				sinks[inner] = sources[inner]
			}
			for _, c := range outer[inner] {
				g.add(c, sources[inner])
				g.add(sinks[inner], c)
			}
		}
		return sources[inner], sinks[inner]
	}
	for _, f := range callee.summary {
		from, _ := ends(f.from)
		_, to := ends(f.to)
		g.add(from, to)
	}
}

// mostSources is how many cells a hidden one may stand for in a summary, before it is given a cell of its own.
const mostSources = 4

// summarize works out the summary. An edge for each path would be too many where all flows into all.
func (g *graph) summarize(visible []*cell) {
	number := map[*cell]int{}
	for i, c := range visible {
		number[c] = i + 1
	}
	relevant := map[*cell]bool{}
	search(visible, g.previous, func(c *cell) bool { relevant[c] = true; return true })
	sources, hubs := map[*cell][]*cell{}, map[string]*cell{}
	for _, cycle := range slices.Backward(g.cycles(visible, relevant)) {
		var from []*cell
		for _, c := range cycle {
			for _, d := range g.previous[c] {
				from = append(from, sources[d]...)
			}
		}
		slices.SortFunc(from, func(a, b *cell) int { return number[a] - number[b] })
		from = slices.Compact(from)
		seen := slices.DeleteFunc(slices.Clone(cycle), func(c *cell) bool { return number[c] == 0 })
		if len(seen) > 0 {
			// A cell may be several to a caller, so even a flow from it to itself counts.
			if len(cycle) > 1 || g.has[flow{cycle[0], cycle[0]}] {
				g.summary = append(g.summary, flow{seen[len(seen)-1], seen[0]})
			}
			g.join(from, seen)
			from = seen[:1]
		} else if len(from) > mostSources {
			key := fmt.Sprint(numbers(from, number))
			if hubs[key] == nil {
				hubs[key] = new(cell)
				number[hubs[key]] = len(number) + 1
				g.join(from, []*cell{hubs[key]})
			}
			from = []*cell{hubs[key]}
		}
		for _, c := range cycle {
			sources[c] = from
		}
	}
	g.has = nil
}

func numbers(cells []*cell, number map[*cell]int) (list []int) {
	for _, c := range cells {
		list = append(list, number[c])
	}
	return list
}

// join adds to the summary the flows from some cells into a chain of others.
func (g *graph) join(from, chain []*cell) {
	for _, c := range from {
		g.summary = append(g.summary, flow{c, chain[0]})
	}
	for i := 1; i < len(chain); i++ {
		g.summary = append(g.summary, flow{chain[i-1], chain[i]})
	}
}

// cycles returns the strongly connected components of the relevant cells that others lead to, each before those that lead to it.
func (g *graph) cycles(start []*cell, relevant map[*cell]bool) [][]*cell {
	return stronglyConnected(start, func(c *cell) []*cell {
		return slices.DeleteFunc(slices.Clone(g.next[c]), func(d *cell) bool { return !relevant[d] })
	})
}

// stronglyConnected is Tarjan's algorithm. Each component comes before those that lead to it.
func stronglyConnected[N comparable](start []N, next func(N) []N) (components [][]N) {
	low, done := map[N]int{}, map[N]bool{}
	var stack []N
	var visit func(n N)
	visit = func(n N) {
		index := len(stack)
		low[n], stack = index, append(stack, n)
		for _, m := range next(n) {
			if _, met := low[m]; !met {
				visit(m)
			}
			if !done[m] {
				low[n] = min(low[n], low[m])
			}
		}
		if low[n] == index {
			for _, m := range stack[index:] {
				done[m] = true
			}
			components, stack = append(components, slices.Clone(stack[index:])), stack[:index]
		}
	}
	for _, n := range start {
		if !done[n] {
			visit(n)
		}
	}
	return components
}

// search visits the cells reachable from start, going on from those for which visit says so.
func search(start []*cell, edges map[*cell][]*cell, visit func(*cell) bool) {
	seen := map[*cell]bool{}
	for stack := slices.Clone(start); len(stack) > 0; {
		c := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[c] {
			if seen[c] = true; visit(c) {
				stack = append(stack, edges[c]...)
			}
		}
	}
}
