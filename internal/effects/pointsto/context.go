package pointsto

import (
	"slices"

	"github.com/adprof/adprof/internal/source/sweep"
)

// RequestSiteContexts marks the components that lead to a site, a round trip or one that is marked already.
func (prog *Program) RequestSiteContexts() {
	for _, c := range prog.Components {
		for _, f := range c.Members {
			for _, call := range f.Calls {
				_, site := prog.Sites[call.Common().Pos()]
				c.NeedsContext = c.NeedsContext || site || prog.roundTripAround(call) != nil ||
					slices.ContainsFunc(call.Bindings, func(b Binding) bool { return b.Callee.Component.NeedsContext })
			}
		}
	}
}

// AddContexts passes aliasing and later writes from callers to callees. It
// changes the graphs in place, after which they no longer serve as summaries.
func (prog *Program) AddContexts() {
	prog.enterProgram()
	for _, c := range slices.Backward(prog.Components) {
		if !c.NeedsContext {
			continue
		}
		for _, f := range c.Members {
			f.addKeptWrites()
			f.indexEffects()
		}
		for _, f := range c.Members {
			for _, call := range f.Calls {
				prog.enter(call)
			}
		}
	}
}

// enterProgram is the context of the functions that nothing calls. All share the
// package-level variables, whose aliasing any of them may set up.
func (prog *Program) enterProgram() {
	globals := new(Cell)
	var entries [][]Pair
	for _, f := range prog.Functions {
		open := prog.CallableOutside(f.Node)
		if f.hasCaller && !open {
			continue
		}
		roots := []Pair{{f.Component.Globals, globals}}
		for _, c := range f.roots()[1:] {
			roots = append(roots, Pair{c, new(Cell)})
			// Only generated code calls a generated sweep.
			if open && (!f.Generated || f.Role == sweep.Joint) {
				c.Reach(map[*Cell]bool{}, func(d *Cell) { d.Set(FromOutside) })
			}
		}
		clone(roots, func(inner, outer *Cell) {
			outer.Set(inner.Flags & (AnyKept | Registered | Unregistered | Unresolved | Irreversible))
			outer.Set(When(inner.Has(Written) && !f.Initializes(), everWritten))
		})
		if f.Component.NeedsContext {
			entries = append(entries, roots)
		}
	}
	for _, e := range globals.Find().Edges {
		if v := prog.Globals[e.Name]; v != nil && (prog.Library[v.Pkg()] || prog.OwnPackages[v.Pkg()] && prog.NameableOutside(v)) {
			e.To.Reach(map[*Cell]bool{}, func(d *Cell) { d.Set(When(d.Has(Unresolved), FromOutside)) })
		}
	}
	for _, roots := range entries {
		addContext(roots, func(outer *Cell) Flags {
			return outer.Flags & (everWritten | FromOutside | AnyKept | Registered | Unregistered | Irreversible)
		})
	}
}

// addContext gives the inner graph the aliasing of the outer one, and the flags that context derives from it.
func addContext(roots []Pair, context func(outer *Cell) Flags) {
	first := map[*Cell]*Cell{}
	var aliases []Pair
	Match(roots, func(inner, outer *Cell) {
		inner.Set(context(outer))
		if c, ok := first[outer]; ok {
			aliases = append(aliases, Pair{c, inner})
		} else {
			first[outer] = inner
		}
	})
	for _, p := range aliases {
		unify(p.Inner, p.Outer)
	}
}

func (prog *Program) enter(c *Call) {
	var t *Timing
	for _, bound := range c.Bindings {
		callee := bound.Callee.Component
		if !callee.NeedsContext || callee == c.Caller.Component {
			continue
		}
		if t == nil {
			t = prog.TimingOf(c)
		}
		callee.inRoundTrip = callee.inRoundTrip || t.InRoundTrip
		addContext(c.Roots(bound), func(outer *Cell) Flags {
			f := outer.Flags&inherited | When(outer.Has(Written), everWritten)
			if t.InRoundTrip {
				f |= When(t.WrittenAfter(outer), writtenLater) | When(t.writtenInRoundTrip(outer), writtenInRoundTrip)
			}
			return f
		})
	}
}
