package effects

import (
	"go/token"
	"go/types"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// A Use is what one call of a function that has a rule may touch, in one instance of its caller.
type Use struct {
	Pos             token.Pos
	Inputs, Results []Cells
	Globals         []Variable
	// Touches and Writes are by the primal or its sweeps.
	Touches, Writes Cells
	// Through has, for each input, what the primal touches by way of it.
	Through []Cells
}

// A Variable is a package-level one that a call may touch.
type Variable struct {
	Var   *types.Var
	Cells Cells
	Named bool // the primal uses it by its name
}

// Uses returns the calls of a function that has a rule, among those of one call expression.
func (c Call) Uses(callee *types.Func) (uses []Use) {
	for _, call := range c.calls {
		for _, r := range call.Rules {
			if r.Callee == callee.Origin() {
				uses = append(uses, c.flow.useOf(call, r))
			}
		}
	}
	return uses
}

// Uses returns all the calls that the heads may make of a function that has a rule.
func (fl *Flow) Uses(callee *types.Func) []Use {
	every := Call{flow: fl}
	for f := range fl.functions() {
		every.calls = append(every.calls, f.Calls...)
	}
	return every.Uses(callee)
}

func (fl *Flow) useOf(c *pt.Call, r pt.RuleCall) Use {
	f := c.Caller
	u := Use{Pos: c.Pos, Touches: touchedBy(f, c.Instr, pt.Read|pt.Written), Writes: touchedBy(f, c.Instr, pt.Written)}
	touched := carriedBy(f, c.Instr, pt.Read|pt.Written)
	for i, input := range r.Inputs {
		u.Inputs = append(u.Inputs, Cells{{f, input.Find()}})
		reached := u.Inputs[i].All()
		if r.Primal != nil && c.External == nil {
			reached = nil
			pt.Match([]pt.Pair{{Inner: r.Primal.Value(r.Primal.Fn.Params[i]), Outer: input}}, func(inner, outer *pt.Cell) {
				if inner.Has(pt.Deep) {
					reached = append(reached, Cells{{f, outer}}.All()...)
				} else if inner.Has(pt.Read | pt.Written) {
					reached = append(reached, ref{f, outer})
				}
			})
		}
		u.Through = append(u.Through, reached.Among(touched))
	}
	for i := range r.Callee.Signature().Results().Len() {
		u.Results = append(u.Results, Cells{{f, c.Result}}.edge(pt.Index(i)))
	}
	for _, e := range f.EffectsAt[c.Instr] {
		if e.Side == pt.PassiveOnly && e.Flags&pt.Called != 0 {
			// Nothing calls the sweeps, so nothing shows which closures they are given.
			u.Touches = append(u.Touches, Cells{{f, e.Cell}}.All()...)
		}
	}
	forward, backward := fl.prog.Sweeps(r.Rule)
	for _, name := range f.Component.GlobalNames() {
		uses := func(g *pt.Function) bool { return g != nil && g.Component.Globals.Lookup(name) != nil }
		named := uses(r.Primal) || slices.ContainsFunc(c.Bindings, func(b pt.Binding) bool { return uses(b.Callee) })
		if v := fl.prog.Globals[name]; v != nil && (named || uses(forward) || uses(backward)) {
			u.Globals = append(u.Globals, Variable{v, Cells{{f, f.Component.Globals}}.edge(name), named})
		}
	}
	return u
}
