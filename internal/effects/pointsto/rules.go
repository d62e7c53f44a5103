package pointsto

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Rule is the sweeps that the user has written for a function. Its primal says nothing of its
// derivative, and its sweeps may use memory that the primal does not.
type Rule struct {
	Forward, Backward *types.Func // nil if there is none
	// Values has, for each parameter of Backward after the tape, the primal's input that it is given, or -1.
	Values []int
}

// A RuleCall is a call of a function that has a rule.
type RuleCall struct {
	*Rule
	Primal *Function // nil if it has no Go body
	Callee *types.Func
	Inputs []*Cell
}

// ruleFor returns the rule that a call of fn in f stands for, or nil.
func (prog *Program) ruleFor(f *Function, fn *ssa.Function) *Rule {
	// A wrapper goes on to call the function itself, and the user's sweeps call one another explicitly.
	if !prog.tracing || ssaform.ObjectOf(fn) == nil || ssaform.IsWrapper(fn) || f.Role != sweep.Primal {
		return nil
	}
	rule := prog.rules(ssaform.ObjectOf(fn).Origin())
	if caller := ssaform.ObjectOf(f.Fn); rule != nil && caller != nil && !ssaform.IsWrapper(f.Fn) && prog.rules(caller.Origin()) != nil {
		return &Rule{}
	}
	return rule
}

// Sweeps returns those of a rule's that are analysed.
func (prog *Program) Sweeps(r *Rule) (forward, backward *Function) {
	if r.Forward != nil {
		forward = prog.BySSA[prog.Prog.FuncValue(r.Forward.Origin())]
	}
	if r.Backward != nil {
		backward = prog.BySSA[prog.Prog.FuncValue(r.Backward.Origin())]
	}
	return forward, backward
}

func (b *builder) noteRules(common *ssa.CallCommon, callees []*ssa.Function, c *Call) {
	for _, fn := range callees {
		if rule := b.ruleFor(b.Function, fn); rule != nil {
			inputs := slices.Clone(c.Args)
			if common.IsInvoke() {
				inputs[0] = b.box(inputs[0], fn.Signature.Recv().Type())
			}
			c.Rules = append(c.Rules, RuleCall{rule, b.BySSA[fn], ssaform.ObjectOf(fn).Origin(), inputs})
		}
	}
}

// backwardEffects leaves out what a backward sweep writes, which is derivatives, or what the primal has overwritten.
const backwardEffects = Read | Deep | Capacity | Called | Irreversible

// applyRules adds to a call all that the forward sweeps of its rules do, and what their backward sweeps read.
func (b *builder) applyRules(c *Call) {
	for _, r := range c.Rules {
		forward, backward := b.Sweeps(r.Rule)
		if b.externals.Of(r.Callee) != nil {
			b.applyGlobals(forward, ^Flags(0), PassiveOnly)
			b.applyGlobals(backward, backwardEffects, PassiveOnly)
			continue
		}
		if forward != nil {
			b.applySweep(r, forward, ^Flags(0), func(i int) int { return i + ssaform.Receivers(forward.Fn) })
		}
		if backward != nil {
			b.applySweep(r, backward, backwardEffects, func(i int) int { return r.Values[i] })
		}
	}
}

// applySweep adds the chosen effects of a sweep. Input says which input each of its parameters after the tape is given.
func (b *builder) applySweep(r RuleCall, g *Function, chosen Flags, input func(int) int) {
	roots, tape := []Pair{{g.Component.Globals, b.Component.Globals}}, ssaform.Receivers(g.Fn)
	for i, p := range g.Fn.Params {
		arg := new(Cell)
		if i < tape {
			arg = r.Inputs[0]
		} else if i > tape && input(i-tape-1) >= 0 && input(i-tape-1) < len(r.Inputs) {
			arg = r.Inputs[input(i-tape-1)]
		}
		if shape.HasReferences(p.Type()) {
			roots = append(roots, Pair{g.Value(p), arg})
		}
	}
	b.applyChosen(g, roots, chosen, PassiveOnly)
}

// applyChosen adds some of a function's effects, and none of its obstacles or flows.
func (b *builder) applyChosen(g *Function, roots []Pair, chosen Flags, side Side) {
	if g.Component == b.Component {
		for _, p := range roots {
			unify(p.Inner, p.Outer)
		}
		return
	}
	clone(roots, func(inner, outer *Cell) {
		f := inner.Flags & chosen
		if outer.Set(f); f&Accesses != 0 {
			b.Effects = append(b.Effects, Effect{b.at, outer, f & Accesses, side})
		}
	})
}
