package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// wantSites marks the components that lead to a site or a round trip.
func (a *Analysis) wantSites() {
	for _, c := range a.components {
		for _, f := range c.members {
			for _, call := range f.calls {
				_, site := a.sites[call.instr.(ssa.CallInstruction).Common().Pos()]
				c.wanted = c.wanted || site || a.tripAround(call) != nil ||
					slices.ContainsFunc(call.bindings, func(b binding) bool { return b.callee.component.wanted })
			}
		}
	}
}

// addContexts passes aliasing and later writes from callers to callees. It
// changes the graphs in place, after which they no longer serve as summaries.
func (a *Analysis) addContexts() {
	a.enterProgram()
	for _, c := range slices.Backward(a.components) {
		if !c.wanted {
			continue
		}
		for _, f := range c.members {
			f.addKeptWrites()
			f.indexEffects()
		}
		for _, f := range c.members {
			for _, call := range f.calls {
				a.enter(call)
			}
		}
	}
}

// enterProgram is the context of the functions that nothing calls. All share the
// package-level variables, whose aliasing any of them may set up.
func (a *Analysis) enterProgram() {
	globals := new(cell)
	var entries [][]pair
	for _, f := range a.order {
		open := a.open(f)
		if f.hasCaller && !open {
			continue
		}
		roots := []pair{{f.component.globals, globals}}
		for _, c := range f.roots()[1:] {
			roots = append(roots, pair{c, new(cell)})
			// Only generated code calls a generated sweep.
			if open && (!f.byDiff || f.role == sweep.Joint) {
				c.reach(map[*cell]bool{}, func(d *cell) { d.set(foreign) })
			}
		}
		clone(roots, func(inner, outer *cell) {
			outer.set(inner.flags & (anyKeeper | listed | unlisted | unbound | irreversible))
			outer.set(when(inner.has(written) && !f.initializes(), everWritten))
		})
		if f.component.wanted {
			entries = append(entries, roots)
		}
	}
	for _, e := range globals.find().edges {
		if v := a.globals[e.name]; v != nil && (a.opaque[v.Pkg()] || a.own[v.Pkg()] && a.visible(v)) {
			e.to.reach(map[*cell]bool{}, func(d *cell) { d.set(when(d.has(unbound), foreign)) })
		}
	}
	for _, roots := range entries {
		graft(roots, func(outer *cell) flags {
			return outer.flags & (everWritten | foreign | anyKeeper | listed | unlisted | irreversible)
		})
	}
}

// open reports whether code that is not analysed may call f: a test, or another module.
func (a *Analysis) open(f *function) bool {
	return f.mine && f.fn.Object() != nil && a.visible(f.fn.Object())
}

// visible reports whether such code may name something of the user's.
func (a *Analysis) visible(obj types.Object) bool {
	return a.tested[obj.Pkg()][obj.Name()] || obj.Exported() && obj.Pkg().Name() != "main" && !strings.Contains(obj.Pkg().Path()+"/", "/internal/")
}

// graft gives the inner graph the aliasing of the outer one, and the flags that context derives from it.
func graft(roots []pair, context func(outer *cell) flags) {
	first := map[*cell]*cell{}
	var aliases []pair
	zip(roots, func(inner, outer *cell) {
		inner.set(context(outer))
		if c, ok := first[outer]; ok {
			aliases = append(aliases, pair{c, inner})
		} else {
			first[outer] = inner
		}
	})
	for _, p := range aliases {
		unify(p.inner, p.outer)
	}
}

func (a *Analysis) enter(c *call) {
	var t *timing
	for _, bound := range c.bindings {
		callee := bound.callee.component
		if !callee.wanted || callee == c.caller.component {
			continue
		}
		if t == nil {
			t = a.timingOf(c)
		}
		callee.inTrip = callee.inTrip || t.inTrip
		graft(c.roots(bound), func(outer *cell) flags {
			f := outer.flags&inherited | when(outer.has(written), everWritten)
			if t.inTrip {
				f |= when(t.writtenAfter(outer), later) | when(t.writtenInTrip(outer), tripWritten)
			}
			return f
		})
	}
}

// indexEffects lists the effects of each step, and the steps that write each cell.
func (f *function) indexEffects() {
	f.writes, f.effectsAt = map[*cell][]*step{}, map[*step][]effect{}
	for _, e := range f.effects {
		f.effectsAt[e.step] = append(f.effectsAt[e.step], e)
	}
	for _, s := range f.steps {
		for _, r := range f.touched(s, written) {
			f.writes[r.c] = append(f.writes[r.c], s)
		}
	}
}

// A timing says which of a function's steps may come after one of its calls.
type timing struct {
	*call
	trip      RoundTrip // around the call, in the same function
	inTrip    bool
	from      token.Pos // steps from here on may come after
	repeats   bool
	recursive bool
}

// tripAround returns the innermost round trip in the caller that holds the call.
func (a *Analysis) tripAround(c *call) RoundTrip {
	syntax := c.caller.fn.Syntax()
	var inner RoundTrip
	for _, trip := range a.trips {
		if syntax != nil && trip.contains(c.pos) && syntax.Pos() < trip[0].Pos() && (inner == nil || inner.contains(trip[0].Pos())) {
			inner = trip
		}
	}
	return inner
}

func (a *Analysis) timingOf(c *call) *timing {
	t := &timing{call: c, trip: a.tripAround(c), recursive: c.caller.recursive()}
	t.inTrip = t.trip != nil || c.caller.component.inTrip || t.recursive && a.holdsTrip(c.caller.component)
	if _, plain := c.instr.(*ssa.Call); !plain {
		t.repeats = true
		return t
	}
	t.from, _, t.repeats = c.caller.around(c.pos, t.trip)
	return t
}

// around returns the stretch of source within which the order of steps around
// pos is not known: its statement, or the outermost loop, or after a goto the
// whole function. Loops around a round trip, if one is given, do not count.
func (f *function) around(pos token.Pos, trip RoundTrip) (from, to token.Pos, repeats bool) {
	syntax := f.fn.Syntax()
	if f.jumps == nil && syntax != nil {
		f.jumps = new(false)
		for n := range ast.Preorder(syntax) {
			branch, ok := n.(*ast.BranchStmt)
			*f.jumps = *f.jumps || ok && branch.Tok == token.GOTO
		}
	}
	if syntax == nil || *f.jumps || pos == lastPos {
		return 0, lastPos, true
	}
	from, to = pos, pos+1
	ast.Inspect(syntax, func(n ast.Node) bool {
		if n == nil || repeats || pos < n.Pos() || n.End() <= pos {
			return false
		}
		if _, ok := n.(ast.Stmt); ok && (trip == nil || trip.contains(n.Pos())) {
			from, to = n.Pos(), n.End()
			switch n.(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				repeats = n != syntax
			}
		}
		return n == syntax || !isLiteral(n)
	})
	return from, to, repeats
}

func isLiteral(n ast.Node) bool {
	_, ok := n.(*ast.FuncLit)
	return ok
}

func (f *function) recursive() bool {
	return slices.ContainsFunc(f.calls, func(c *call) bool {
		return slices.ContainsFunc(c.bindings, func(b binding) bool { return b.callee.component == f.component })
	})
}

func (a *Analysis) holdsTrip(c *component) bool {
	return slices.ContainsFunc(c.members, func(f *function) bool {
		return slices.ContainsFunc(f.calls, func(c *call) bool { return a.tripAround(c) != nil })
	})
}

// writtenAfter reports whether c may be written between the call's return and the end of its round trip.
func (t *timing) writtenAfter(c *cell) bool {
	if t.trip == nil && c.has(later) || t.recursive && c.has(written) {
		return true
	}
	for _, s := range slices.Backward(t.caller.writes[c.find()]) {
		if _, deferred := s.instr.(*ssa.Defer); deferred && t.trip == nil {
			return true
		}
		if (s != t.step || t.repeats) && s.pos >= t.from && t.covers(s) {
			return true
		}
	}
	return false
}

func (t *timing) covers(s *step) bool {
	return t.trip == nil || s.pos == lastPos || t.trip.contains(s.pos)
}

func (t *timing) writtenInTrip(c *cell) bool {
	if t.trip == nil {
		return c.has(tripWritten | written)
	}
	return slices.ContainsFunc(t.caller.writes[c.find()], t.covers)
}
