package effects

import (
	"go/ast"
	"go/types"
	"iter"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/load"
)

// A Head is a function to be differentiated. Inputs and Outputs select among
// its receiver and parameters, and Results among its results.
type Head struct {
	Func                     *types.Func
	Inputs, Outputs, Results []bool
}

// A Flow knows which floats are active: those that depend on an input of a head,
// and that an output depends on. It answers questions in terms of syntax.
type Flow struct {
	a        *Analysis
	reached  []*component // from the heads, callers first
	graphs   map[*component]*graph
	bySyntax map[ast.Node][]*function
	scopes   map[ast.Node]*Scope

	// Writes is every write to memory.
	Writes *Events
}

// Trace analyses a program for the sake of differentiating the heads. Rules returns the
// rule of a function whose derivative comes from the user, and nil for any other.
func Trace(prog *load.Program, heads []Head, externals external.Set, rules func(*types.Func) *Rule) (*Flow, error) {
	a := newAnalysis(prog, ssa.GlobalDebug)
	a.tracing, a.externals, a.rules = true, externals, rules
	for _, h := range heads {
		a.heads = append(a.heads, h.Func)
	}
	if err := a.summarizeAll(prog); err != nil {
		return nil, err
	}
	fl := &Flow{a: a, graphs: map[*component]*graph{}, bySyntax: map[ast.Node][]*function{}, scopes: map[ast.Node]*Scope{}}
	fl.findReached(heads)
	for f := range fl.functions() {
		f.markKeptInHead()
	}
	a.addContexts()
	for _, c := range slices.Backward(fl.reached) {
		fl.connect(c)
	}
	for _, h := range heads {
		fl.seed(h)
	}
	for _, c := range fl.reached {
		fl.spread(c)
	}
	fl.Writes = fl.NewEvents()
	for f := range fl.functions() {
		for c, steps := range f.writes {
			for _, s := range steps {
				fl.Writes.add(f, c, event{pos: s.pos, step: s})
			}
		}
	}
	fl.Writes.Solve()
	return fl, nil
}

func (fl *Flow) headOf(f *types.Func) *function { return fl.a.functions[fl.a.ssa.FuncValue(f)] }

func (fl *Flow) functions() iter.Seq[*function] {
	return func(yield func(*function) bool) {
		for _, c := range fl.reached {
			for _, f := range c.members {
				if !yield(f) {
					return
				}
			}
		}
	}
}

// findReached finds what the heads call. Their callers are wanted too, for the aliasing that they set up.
func (fl *Flow) findReached(heads []Head) {
	reached := map[*component]bool{}
	for _, h := range heads {
		reached[fl.headOf(h.Func).component] = true
	}
	for _, c := range slices.Backward(fl.a.components) {
		if !reached[c] {
			continue
		}
		fl.reached, c.wanted = append(fl.reached, c), true
		for _, f := range c.members {
			if syntax := f.fn.Syntax(); syntax != nil {
				fl.bySyntax[syntax] = append(fl.bySyntax[syntax], f)
			}
			for _, call := range f.calls {
				for _, b := range call.bindings {
					reached[b.callee.component] = true
				}
			}
		}
	}
	above := map[*component]bool{}
	for _, h := range heads {
		above[fl.headOf(h.Func).component] = true
	}
	for _, c := range fl.a.components {
		for _, f := range c.members {
			for _, call := range f.calls {
				above[c] = above[c] || slices.ContainsFunc(call.bindings, func(b binding) bool { return above[b.callee.component] })
			}
		}
		c.wanted = c.wanted || above[c]
	}
}

// opaque reports whether a call may run code whose flows are not known.
func (fl *Flow) opaque(c *call) bool {
	common := c.instr.(ssa.CallInstruction).Common()
	foreignValue := common.StaticCallee() == nil && !common.IsInvoke() && c.caller.pointee(common.Value).has(foreign)
	return c.unseen || foreignValue && HasFloats(types.NewStruct(fieldsOf(common.Signature().Results()), nil)) || len(c.rules) > 0
}

func fieldsOf(t *types.Tuple) []*types.Var {
	var fields []*types.Var
	for v := range t.Variables() {
		fields = append(fields, types.NewField(v.Pos(), v.Pkg(), "_", v.Type(), false))
	}
	return fields
}

// connect builds a component's graph out of its own flows and its callees' summaries.
func (fl *Flow) connect(c *component) {
	g := newGraph()
	fl.graphs[c] = g
	for _, f := range c.members {
		for _, flow := range slices.Concat(f.flows, f.unseenFlows(fl)) {
			g.add(flow.from, flow.to)
		}
		for _, call := range f.calls {
			for _, b := range call.bindings {
				var pairs []pair
				if b.callee.component != c {
					zip(call.roots(b), func(inner, outer *cell) { pairs = append(pairs, pair{inner, outer}) })
					g.apply(fl.graphs[b.callee.component], pairs)
				}
				call.pairs = append(call.pairs, pairs)
			}
		}
	}

	g.summarize(c.visible())
}

func (fl *Flow) seed(h Head) {
	f := fl.headOf(h.Func)
	mark := func(c *cell, flag flags) {
		c.reach(map[*cell]bool{}, func(d *cell) { d.set(when(d.has(float|whole), flag)) })
	}
	for i, p := range f.fn.Params {
		if h.Inputs[i] {
			mark(f.value(p), varied)
		}
		if h.Outputs[i] {
			leaves(f.value(p), p.Type(), func(leaf *cell, t types.Type) {
				if HasReferences(t) {
					mark(leaf.follow(target), useful)
				}
			})
		}
	}
	for i, wanted := range h.Results {
		if wanted {
			mark(f.result.follow(index(i)), useful)
		}
	}
}

// spread follows the flows from what the callers have marked, and marks the callees.
func (fl *Flow) spread(c *component) {
	g := fl.graphs[c]
	for flag, edges := range map[flags]map[*cell][]*cell{varied: g.next, useful: g.previous} {
		var start []*cell
		for d := range edges {
			if d.has(flag) {
				start = append(start, d)
			}
		}
		search(start, edges, func(d *cell) bool { d.set(flag); return true })
	}
	for _, f := range c.members {
		for _, call := range f.calls {
			for _, pairs := range call.pairs {
				for _, p := range pairs {
					p.inner.set(p.outer.flags & (varied | useful))
				}
			}
		}
	}
}

func (c *cell) active() bool { return c.has(float) && c.has(varied) && c.has(useful) }
