// Package activity finds the active floats: those that are varied, since they depend on an input of a head,
// and useful, since an output depends on them. It follows the flows of floats between the cells of the
// points-to graphs, with a summary for each function.
package activity

import (
	"go/types"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/effects/shape"
)

// A Head is a function to be differentiated. Inputs and Outputs select among
// its receiver and parameters, and Results among its results.
type Head struct {
	Func                     *types.Func
	Inputs, Outputs, Results []bool
}

// A solver spreads activity over the graphs.
type solver struct {
	prog    *pt.Program
	reached []*pt.Component // from the heads, callers first
	graphs  map[*pt.Component]*graph
}

// Mark adds the calling contexts to the graphs that the heads reach, and marks their cells as varied and as useful.
// It returns those components, callers first.
func Mark(prog *pt.Program, heads []Head) []*pt.Component {
	sv := &solver{prog: prog, graphs: map[*pt.Component]*graph{}}
	sv.findReached(heads)
	for _, c := range sv.reached {
		for _, f := range c.Members {
			f.MarkKeptInHead()
		}
	}
	prog.AddContexts()
	for _, c := range slices.Backward(sv.reached) {
		sv.connect(c)
	}
	for _, h := range heads {
		sv.seed(h)
	}
	for _, c := range sv.reached {
		sv.spread(c)
	}
	for _, c := range slices.Backward(sv.reached) {
		markShadowed(c)
	}
	return sv.reached
}

// markShadowed marks the memory that a component gives to callees whose sweeps take it to be active, because other callers' is.
func markShadowed(c *pt.Component) {
	for _, f := range c.Members {
		for _, call := range f.Calls {
			for _, p := range slices.Concat(call.Pairs...) {
				p.Outer.Set(pt.When(p.Inner.Active() || p.Inner.Has(pt.Shadowed), pt.Shadowed))
			}
		}
	}
}

func (sv *solver) headOf(f *types.Func) *pt.Function { return sv.prog.BySSA[sv.prog.Prog.FuncValue(f)] }

// findReached finds what the heads call. Their callers need contexts too, for the aliasing that they set up.
func (sv *solver) findReached(heads []Head) {
	reached := map[*pt.Component]bool{}
	for _, h := range heads {
		reached[sv.headOf(h.Func).Component] = true
	}
	for _, c := range slices.Backward(sv.prog.Components) {
		if !reached[c] {
			continue
		}
		sv.reached, c.NeedsContext = append(sv.reached, c), true
		for _, f := range c.Members {
			for _, call := range f.Calls {
				for _, b := range call.Bindings {
					reached[b.Callee.Component] = true
				}
			}
		}
	}
	above := map[*pt.Component]bool{}
	for _, h := range heads {
		above[sv.headOf(h.Func).Component] = true
	}
	for _, c := range sv.prog.Components {
		for _, f := range c.Members {
			for _, call := range f.Calls {
				above[c] = above[c] || slices.ContainsFunc(call.Bindings, func(b pt.Binding) bool { return above[b.Callee.Component] })
			}
		}
		c.NeedsContext = c.NeedsContext || above[c]
	}
}

// connect builds a component's graph out of its own flows and its callees' summaries.
func (sv *solver) connect(c *pt.Component) {
	g := newGraph()
	sv.graphs[c] = g
	for _, f := range c.Members {
		for _, flow := range slices.Concat(f.Flows, sv.unseenFlows(f)) {
			g.add(flow.From, flow.To)
		}
		for _, call := range f.Calls {
			for _, b := range call.Bindings {
				var pairs []pt.Pair
				if b.Callee.Component != c {
					pt.Match(call.Roots(b), func(inner, outer *pt.Cell) { pairs = append(pairs, pt.Pair{Inner: inner, Outer: outer}) })
					g.apply(sv.graphs[b.Callee.Component], pairs)
				}
				call.Pairs = append(call.Pairs, pairs)
			}
		}
	}

	g.summarize(c.CallerCells())
}

func (sv *solver) seed(h Head) {
	f := sv.headOf(h.Func)
	mark := func(c *pt.Cell, flag pt.Flags) {
		c.Reach(map[*pt.Cell]bool{}, func(d *pt.Cell) { d.Set(pt.When(d.Has(pt.Float|pt.Deep), flag)) })
	}
	for i, p := range f.Fn.Params {
		if h.Inputs[i] {
			mark(f.Value(p), pt.Varied)
		}
		if h.Outputs[i] {
			pt.Leaves(f.Value(p), p.Type(), func(leaf *pt.Cell, t types.Type) {
				if shape.HasReferences(t) {
					mark(leaf.Follow(pt.Target), pt.Useful)
				}
			})
		}
	}
	for i, wanted := range h.Results {
		if wanted {
			mark(f.Result.Follow(pt.Index(i)), pt.Useful)
		}
	}
}

// spread follows the flows from what the callers have marked, and marks the callees.
func (sv *solver) spread(c *pt.Component) {
	g := sv.graphs[c]
	for flag, edges := range map[pt.Flags]map[*pt.Cell][]*pt.Cell{pt.Varied: g.next, pt.Useful: g.previous} {
		var start []*pt.Cell
		for d := range edges {
			if d.Has(flag) {
				start = append(start, d)
			}
		}
		search(start, edges, func(d *pt.Cell) bool { d.Set(flag); return true })
	}
	for _, f := range c.Members {
		for _, call := range f.Calls {
			for _, pairs := range call.Pairs {
				for _, p := range pairs {
					p.Inner.Set(p.Outer.Flags & (pt.Varied | pt.Useful))
				}
			}
		}
	}
}
