package effects

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// A Rule is the sweeps that the user has written for a function. Its primal says nothing of its
// derivative, and its sweeps may use memory that the primal does not.
type Rule struct {
	Forward, Backward *types.Func // nil if there is none
	// Values has, for each parameter of Backward after the tape, the primal's input that it is given, or -1.
	Values []int
}

// A ruleCall is a call of a function that has a rule.
type ruleCall struct {
	*Rule
	primal *function // nil if it has no Go body
	callee *types.Func
	inputs []*cell
}

// ruleFor returns the rule that a call of fn in f stands for, or nil.
func (a *Analysis) ruleFor(f *function, fn *ssa.Function) *Rule {
	// A wrapper goes on to call the function itself, and the user's sweeps call one another explicitly.
	if !a.tracing || objectOf(fn) == nil || isWrapper(fn) || f.role != sweep.Primal {
		return nil
	}
	rule := a.rules(objectOf(fn).Origin())
	if caller := objectOf(f.fn); rule != nil && caller != nil && !isWrapper(f.fn) && a.rules(caller.Origin()) != nil {
		return &Rule{}
	}
	return rule
}

func isWrapper(fn *ssa.Function) bool {
	return fn.Synthetic != "" && fn.Origin() == nil && len(fn.Blocks) > 0
}

// sweeps returns those of a rule's that are analysed.
func (a *Analysis) sweeps(r *Rule) (forward, backward *function) {
	if r.Forward != nil {
		forward = a.functions[a.ssa.FuncValue(r.Forward.Origin())]
	}
	if r.Backward != nil {
		backward = a.functions[a.ssa.FuncValue(r.Backward.Origin())]
	}
	return forward, backward
}

func (b *builder) noteRules(common *ssa.CallCommon, callees []*ssa.Function, c *call) {
	for _, fn := range callees {
		if rule := b.ruleFor(b.function, fn); rule != nil {
			inputs := slices.Clone(c.args)
			if common.IsInvoke() {
				inputs[0] = box(inputs[0], fn.Signature.Recv().Type())
			}
			c.rules = append(c.rules, ruleCall{rule, b.functions[fn], objectOf(fn).Origin(), inputs})
		}
	}
}

// backwardEffects leaves out what a backward sweep writes, which is derivatives, or what the primal has overwritten.
const backwardEffects = read | whole | spare | called | irreversible

// applyRules adds to a call all that the forward sweeps of its rules do, and what their backward sweeps read.
func (b *builder) applyRules(c *call) {
	for _, r := range c.rules {
		forward, backward := b.sweeps(r.Rule)
		if b.externals.Of(r.callee) != nil {
			b.applyGlobals(forward, ^flags(0), passiveOnly)
			b.applyGlobals(backward, backwardEffects, passiveOnly)
			continue
		}
		if forward != nil {
			b.applySweep(r, forward, ^flags(0), func(i int) int { return i + receivers(forward.fn) })
		}
		if backward != nil {
			b.applySweep(r, backward, backwardEffects, func(i int) int { return r.Values[i] })
		}
	}
}

// applySweep adds the chosen effects of a sweep. Input says which input each of its parameters after the tape is given.
func (b *builder) applySweep(r ruleCall, g *function, chosen flags, input func(int) int) {
	roots, tape := []pair{{g.component.globals, b.component.globals}}, receivers(g.fn)
	for i, p := range g.fn.Params {
		arg := new(cell)
		if i < tape {
			arg = r.inputs[0]
		} else if i > tape && input(i-tape-1) >= 0 && input(i-tape-1) < len(r.inputs) {
			arg = r.inputs[input(i-tape-1)]
		}
		if HasReferences(p.Type()) {
			roots = append(roots, pair{g.value(p), arg})
		}
	}
	b.applyChosen(g, roots, chosen, passiveOnly)
}

// applyChosen adds some of a function's effects, and none of its obstacles or flows.
func (b *builder) applyChosen(g *function, roots []pair, chosen flags, side side) {
	if g.component == b.component {
		for _, p := range roots {
			unify(p.inner, p.outer)
		}
		return
	}
	clone(roots, func(inner, outer *cell) {
		f := inner.flags & chosen
		if outer.set(f); f&accesses != 0 {
			b.effects = append(b.effects, effect{b.at, outer, f & accesses, side})
		}
	})
}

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
		for _, r := range call.rules {
			if r.callee == callee.Origin() {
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
		every.calls = append(every.calls, f.calls...)
	}
	return every.Uses(callee)
}

func (fl *Flow) useOf(c *call, r ruleCall) Use {
	f := c.caller
	u := Use{Pos: c.pos, Touches: f.touched(c.step, read|written), Writes: f.touched(c.step, written)}
	touched := f.carries(c.step, read|written)
	for i, input := range r.inputs {
		u.Inputs = append(u.Inputs, Cells{{f, input.find()}})
		reached := u.Inputs[i].All()
		if r.primal != nil && c.external == nil {
			reached = nil
			zip([]pair{{r.primal.value(r.primal.fn.Params[i]), input}}, func(inner, outer *cell) {
				if inner.has(whole) {
					reached = append(reached, Cells{{f, outer}}.All()...)
				} else if inner.has(read | written) {
					reached = append(reached, ref{f, outer})
				}
			})
		}
		u.Through = append(u.Through, reached.Among(touched))
	}
	for i := range r.callee.Signature().Results().Len() {
		u.Results = append(u.Results, Cells{{f, c.result}}.edge(index(i)))
	}
	for _, e := range f.effectsAt[c.step] {
		if e.side == passiveOnly && e.flags&called != 0 {
			// Nothing calls the sweeps, so nothing shows which closures they are given.
			u.Touches = append(u.Touches, Cells{{f, e.cell}}.All()...)
		}
	}
	forward, backward := fl.a.sweeps(r.Rule)
	for _, name := range f.component.globalNames() {
		uses := func(g *function) bool { return g != nil && g.component.globals.lookup(name) != nil }
		named := uses(r.primal) || slices.ContainsFunc(c.bindings, func(b binding) bool { return uses(b.callee) })
		if v := fl.a.globals[name]; v != nil && (named || uses(forward) || uses(backward)) {
			u.Globals = append(u.Globals, Variable{v, Cells{{f, f.component.globals}}.edge(name), named})
		}
	}
	return u
}

func (c *component) globalNames() (names []string) {
	for _, e := range c.globals.find().edges {
		names = append(names, e.name)
	}
	slices.Sort(names)
	return names
}
