// Package grain finds the calls that are too fine to be checkpoints by default.
//
// A checkpoint copies whole slices, however little of them its call touches, and takes some tens of nanoseconds besides.
// For a call in an inner loop that can be many times the call's own work, and grow faster with the problem. Taping
// such a call instead is never of a higher order than the primal. The pass leaves the trees as they are.
package grain

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// The reasons for which a call is fine.
const (
	Fixed   = "it does a fixed amount of work"
	Light   = "it does little for each element that its snapshot would hold"
	Fresh   = "it makes one pass, and returns new memory"
	Nested  = "it is in nested loops"
	Linked  = "its snapshot would follow a linked structure"
	Partial = "it touches only a part of what its snapshot would hold"
)

// A loop of fewSteps counts as none, and nests are told apart up to a depth of deepest, which recursion reaches.
const (
	fewSteps = 8
	deepest  = 4
)

// lightest bounds the nodes of a function that does little with each element, such as a sum of two vectors.
const lightest = 40

// A nest counts the loops around something: all of them, and those that run over a range rather than to convergence.
type nest struct{ loops, ranges int }

func (n nest) plus(m nest) nest {
	return nest{min(n.loops+m.loops, deepest), min(n.ranges+m.ranges, deepest)}
}

type analysis struct {
	program *ir.Program
	around  map[*ir.Func]nest // the deepest in which it is called
	inside  map[*ir.Func]nest // the deepest in it or in its callees
	grown   bool
}

// Run returns the reason for each call that is fine.
func Run(p *ir.Program) map[*ir.Call]string {
	a := &analysis{program: p, around: map[*ir.Func]nest{}, inside: map[*ir.Func]nest{}}
	for a.grown = true; a.grown; {
		a.grown = false
		for _, f := range p.Funcs {
			walk(f.Body, nest{}, func(s ir.Stmt, in nest) { a.statement(f, s, in) })
		}
	}
	fine, partial := map[*ir.Call]string{}, findPartial(p)
	for _, f := range p.Funcs {
		walk(f.Body, a.around[f], func(s ir.Stmt, in nest) {
			switch c, ok := s.(*ir.Call); {
			case !ok || c.Target == nil:
			case in.loops > 0 && a.inside[c.Target].loops == 0:
				fine[c] = Fixed
			case in.loops > 0 && a.inside[c.Target].loops == 1 && len(c.Target.Callees()) == 0 && ir.Size(c.Target.Body) <= lightest:
				fine[c] = Light
			case in.loops > 0 && a.inside[c.Target].loops == 1 && slices.ContainsFunc(ir.Types(c.Target.Results), leadsToMemory):
				fine[c] = Fresh
			case partial[c]:
				fine[c] = Partial
			case in.ranges > 1 && (a.inside[c.Target].ranges <= in.ranges || in.loops > 2):
				fine[c] = Nested
			case in.loops > 1 && slices.ContainsFunc(ir.Types(c.Target.Params), kind.Linked):
				fine[c] = Linked
			}
		})
	}
	return fine
}

// leadsToMemory reports whether a result may hand out floats. A checkpoint keeps those anyway, and takes microseconds to follow them.
func leadsToMemory(t types.Type) bool { return effects.HasReferences(t) && kind.LeadsToFloats(t) }

func (a *analysis) statement(f *ir.Func, s ir.Stmt, in nest) {
	a.raise(a.inside, f, in)
	switch s := s.(type) {
	case *ir.Fill:
		a.raise(a.inside, f, in.plus(nest{1, 1}))
	case *ir.Enclose:
		if s.Starts { // The work of a goroutine is that of the function which starts it.
			a.raise(a.inside, f, a.inside[s.Target].plus(in))
		}
	case *ir.Call:
		if s.Handwritten != nil || s.Rule != nil && slices.ContainsFunc(s.Args, func(arg *ir.Expr) bool { return ir.SlicesIn(arg) != nil }) {
			a.raise(a.inside, f, nest{deepest, deepest})
		}
		for _, callee := range a.callees(s) {
			if a.raise(a.around, callee, a.around[f].plus(in)); s.Info.Recursive() {
				a.raise(a.around, callee, nest{deepest, deepest})
			}
			a.raise(a.inside, f, a.inside[callee].plus(in))
		}
	}
}

func (a *analysis) raise(nests map[*ir.Func]nest, f *ir.Func, n nest) {
	if old := nests[f]; n.loops > old.loops || n.ranges > old.ranges {
		nests[f], a.grown = nest{max(n.loops, old.loops), max(n.ranges, old.ranges)}, true
	}
}

// callees returns the functions whose sweeps a call may run.
func (a *analysis) callees(c *ir.Call) []*ir.Func {
	if c.Target != nil {
		return []*ir.Func{c.Target}
	} else if c.Lookup == nil {
		return nil
	}
	form := a.program.Uniform(c.Lookup)
	mayMatch := func(s, t types.Type) bool { return types.Identical(s, t) || kind.Generic(s) || kind.Generic(t) }
	return slices.DeleteFunc(slices.Clone(a.program.Funcs), func(f *ir.Func) bool {
		return !f.Uniform || !slices.EqualFunc(ir.Types(f.Params), ir.Types(form.Params), mayMatch)
	})
}

// walk visits statements, with the loops around each.
func walk(s ir.Stmt, in nest, visit func(ir.Stmt, nest)) {
	visit(s, in)
	if l, ok := s.(*ir.Loop); ok && !short(l) {
		if in.loops++; !l.Region.FixedPoint() && (l.Last != nil || l.Over != nil || l.Step != nil) {
			in.ranges++
		}
	}
	for _, b := range ir.Blocks(s) {
		visit(b, in)
		for _, inner := range b.Stmts {
			walk(inner, in, visit)
		}
	}
}

func short(l *ir.Loop) bool {
	if l.Last == nil {
		return false
	}
	first, known := l.Start.Int()
	last, also := l.Last.Int()
	return known && also && max(last-first, first-last) < fewSteps
}
