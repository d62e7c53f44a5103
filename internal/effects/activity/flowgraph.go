package activity

import (
	"fmt"
	"slices"

	"github.com/adprof/adprof/internal/effects/callgraph"
	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// A graph is a component's flows.
type graph struct {
	next, previous map[*pt.Cell][]*pt.Cell
	has            map[pt.Flow]bool
	// summary has the same paths between the cells that its callers see, in few edges. It may have cells of its own.
	summary []pt.Flow
}

func newGraph() *graph {
	return &graph{next: map[*pt.Cell][]*pt.Cell{}, previous: map[*pt.Cell][]*pt.Cell{}, has: map[pt.Flow]bool{}}
}

func (g *graph) add(from, to *pt.Cell) {
	if from, to = from.Find(), to.Find(); !g.has[pt.Flow{From: from, To: to}] {
		g.has[pt.Flow{From: from, To: to}] = true
		g.next[from], g.previous[to] = append(g.next[from], to), append(g.previous[to], from)
	}
}

// apply adds a callee's summary, given the pairs of its cells and this graph's.
func (g *graph) apply(callee *graph, pairs []pt.Pair) {
	outer := map[*pt.Cell][]*pt.Cell{}
	for _, p := range pairs {
		outer[p.Inner] = append(outer[p.Inner], p.Outer)
	}
	// One cell gathers from all the counterparts of an inner one, and another hands on to them.
	sources, sinks := map[*pt.Cell]*pt.Cell{}, map[*pt.Cell]*pt.Cell{}
	ends := func(inner *pt.Cell) (source, sink *pt.Cell) {
		if len(outer[inner]) == 1 {
			return outer[inner][0], outer[inner][0]
		} else if sources[inner] == nil {
			sources[inner], sinks[inner] = new(pt.Cell), new(pt.Cell)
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
		from, _ := ends(f.From)
		_, to := ends(f.To)
		g.add(from, to)
	}
}

// mostSources is how many cells a hidden one may stand for in a summary, before it is given a cell of its own.
const mostSources = 4

// summarize works out the summary. An edge for each path would be too many where all flows into all.
func (g *graph) summarize(visible []*pt.Cell) {
	number := map[*pt.Cell]int{}
	for i, c := range visible {
		number[c] = i + 1
	}
	relevant := map[*pt.Cell]bool{}
	search(visible, g.previous, func(c *pt.Cell) bool { relevant[c] = true; return true })
	sources, hubs := map[*pt.Cell][]*pt.Cell{}, map[string]*pt.Cell{}
	for _, cycle := range slices.Backward(g.cycles(visible, relevant)) {
		var from []*pt.Cell
		for _, c := range cycle {
			for _, d := range g.previous[c] {
				from = append(from, sources[d]...)
			}
		}
		slices.SortFunc(from, func(a, b *pt.Cell) int { return number[a] - number[b] })
		from = slices.Compact(from)
		seen := slices.DeleteFunc(slices.Clone(cycle), func(c *pt.Cell) bool { return number[c] == 0 })
		if len(seen) > 0 {
			// A cell may be several to a caller, so even a flow from it to itself counts.
			if len(cycle) > 1 || g.has[pt.Flow{From: cycle[0], To: cycle[0]}] {
				g.summary = append(g.summary, pt.Flow{From: seen[len(seen)-1], To: seen[0]})
			}
			g.join(from, seen)
			from = seen[:1]
		} else if len(from) > mostSources {
			key := fmt.Sprint(numbers(from, number))
			if hubs[key] == nil {
				hubs[key] = new(pt.Cell)
				number[hubs[key]] = len(number) + 1
				g.join(from, []*pt.Cell{hubs[key]})
			}
			from = []*pt.Cell{hubs[key]}
		}
		for _, c := range cycle {
			sources[c] = from
		}
	}
	g.has = nil
}

func numbers(cells []*pt.Cell, number map[*pt.Cell]int) (list []int) {
	for _, c := range cells {
		list = append(list, number[c])
	}
	return list
}

// join adds to the summary the flows from some cells into a chain of others.
func (g *graph) join(from, chain []*pt.Cell) {
	for _, c := range from {
		g.summary = append(g.summary, pt.Flow{From: c, To: chain[0]})
	}
	for i := 1; i < len(chain); i++ {
		g.summary = append(g.summary, pt.Flow{From: chain[i-1], To: chain[i]})
	}
}

// cycles returns the strongly connected components of the relevant cells that others lead to, each before those that lead to it.
func (g *graph) cycles(start []*pt.Cell, relevant map[*pt.Cell]bool) [][]*pt.Cell {
	return callgraph.StronglyConnected(start, func(c *pt.Cell) []*pt.Cell {
		return slices.DeleteFunc(slices.Clone(g.next[c]), func(d *pt.Cell) bool { return !relevant[d] })
	})
}

// search visits the cells reachable from start, going on from those for which visit says so.
func search(start []*pt.Cell, edges map[*pt.Cell][]*pt.Cell, visit func(*pt.Cell) bool) {
	seen := map[*pt.Cell]bool{}
	for stack := slices.Clone(start); len(stack) > 0; {
		c := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[c] {
			if seen[c] = true; visit(c) {
				stack = append(stack, edges[c]...)
			}
		}
	}
}
