package diff

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A custom is a call whose derivative the user has written, as two sweeps or as
// a joint routine. Those know nothing of what the generated code around them
// needs, or overwrites, so memory is stashed on the tape around them.
type custom struct {
	*call
	*binding
	spec     *external.External // or nil
	fwd, bwd *types.Func        // a joint routine has no fwd
	uses     []effects.Use      // of glue, all the calls that it may stand for
	// The memory to restore after the backward call; and before it, to its state before and after the forward call.
	earlier, inputs, outputs selection
}

// isCustom reports whether the user provides a function's derivative, or is to.
func (g *generator) isCustom(f *types.Func) bool {
	if role, _ := sweep.Of(f); role != sweep.Primal || slices.ContainsFunc(g.heads, func(h *Head) bool { return h.Func == f.Origin() }) {
		return false
	}
	return g.externals.Of(f) != nil && g.own(f.Pkg()) || sweep.Sibling(f, sweep.Joint) != nil ||
		sweep.Sibling(f, sweep.Forward) != nil && sweep.Sibling(f, sweep.Backward) != nil
}

// sweepsOf returns the user's sweeps of a custom function, as far as they are written.
func (g *generator) sweepsOf(f *types.Func) (fwd, bwd *types.Func) {
	spec, fwd, bwd := g.externals.Of(f), sweep.Sibling(f, sweep.Forward), sweep.Sibling(f, sweep.Backward)
	if spec != nil && spec.Joint || spec == nil && (fwd == nil || bwd == nil) {
		return nil, sweep.Sibling(f, sweep.Joint)
	} else if fwd == nil {
		return nil, nil
	}
	return fwd, bwd
}

// ruleOf tells the analysis of a custom function's sweeps. It returns nil for any other function.
func (g *generator) ruleOf(f *types.Func) *effects.Rule {
	if rule, known := g.rules[f]; known || !g.isCustom(f) {
		g.rules[f] = rule
		return rule
	}
	rule := &effects.Rule{}
	if fwd, bwd := g.sweepsOf(f); bwd != nil {
		if b, _ := bind(f, bwd.Origin()); b != nil {
			rule.Forward, rule.Backward = fwd, bwd
			for _, s := range b.slots {
				if s.kind != valueSlot {
					s.index = -1
				}
				rule.Values = append(rule.Values, s.index)
			}
		}
	}
	g.rules[f] = rule
	return rule
}

func (g *generator) bindCustom(c *call) *custom {
	u := &custom{call: c, spec: g.externals.Of(c.callee), uses: c.info.Uses(c.callee)}
	if u.fwd, u.bwd = g.sweepsOf(c.callee); c.f.scope == nil {
		u.uses = g.flow.Uses(c.callee)
	}
	if u.bwd == nil {
		g.request(u)
		return nil
	}
	var why string
	if u.binding, why = bind(c.callee.Origin(), u.bwd.Origin()); why == "" {
		why = u.uncovered()
	}
	if why != "" {
		c.f.refuse(c.at, mismatch, fmt.Sprintf("%s, since %s (%s) %s", c.callee.Name(), u.bwd.Name(), g.where(u.bwd.Pos()), why))
		return nil
	}
	return u
}

// differentiable reports whether a derivative goes into or out of the call through the i'th input.
func (u *custom) differentiable(i int) bool {
	if u.spec != nil && !u.spec.Writes[i] && !slices.ContainsFunc(u.spec.Depends, func(in []int) bool { return slices.Contains(in, i) }) {
		return false
	}
	return slices.ContainsFunc(u.uses, func(use effects.Use) bool {
		return use.Inputs[i].Active() || use.Through[i].Active()
	})
}

// uncovered says which derivative the user's code has no way to give, or "".
func (u *custom) uncovered() string {
	for i, v := range sweep.Inputs(u.callee.Signature()) {
		slot := slices.IndexFunc(u.slots, func(s slot) bool { return s.kind == adjointSlot && s.index == i })
		byValue := slot >= 0 && !byReference(v.Type()) && types.Identical(u.slots[slot].typ, v.Type())
		if u.differentiable(i) && !slices.Contains(u.returned, i) && (slot < 0 || byValue && slices.ContainsFunc(u.uses, func(use effects.Use) bool { return use.Inputs[i].Active() })) {
			return "does not give the adjoint of " + v.Name() + ", which is active here"
		}
	}
	for _, use := range u.uses {
		for i, result := range use.Results {
			if result.All().Active() && !slices.ContainsFunc(u.slots, func(s slot) bool { return s.kind == seedSlot && s.index == i }) {
				return "does not take the adjoint of the result, which is active here"
			}
		}
		for _, v := range use.Globals {
			if v.Named && v.Cells.All().Active() {
				return "cannot give the adjoint of the package-level variable " + v.Var.Name() + ", which is active here"
			}
		}
	}
	return ""
}

// invoke spells a call of one of the user's functions, given its arguments with any receiver first.
func (u *custom) invoke(fn *types.Func, args []printed) string {
	name := ""
	if u.isMethod() {
		name, args = args[0].selectable()+"."+fn.Name(), args[1:]
	} else {
		name = u.f.object(fn) + u.f.instance(u.typeArgs)
	}
	return name + "(" + strings.TrimSuffix(u.f.tape+", "+gosource.Joined(args, func(p printed) string { return p.text }), ", ") + ")"
}

func (u *custom) forward(w *forward) {
	if !u.earlier.empty() {
		w.line("%s", w.helper("SavePlaces", u.list(w, u.earlier)))
	}
	later := w.once("stash "+u.key(), "save")
	if !u.inputs.empty() {
		w.line("%s := %s", later, w.helper("SavePlacesLater", u.list(w, u.inputs)))
	}
	text := w.value(u.primal())
	if u.fwd != nil {
		var args []printed
		for _, arg := range u.args {
			args = append(args, w.printer().print(arg))
		}
		if u.spread {
			args[len(args)-1].text += "..."
		}
		text = u.invoke(u.fwd, args)
	}
	w.statement(&base{pos: u.at}, "%s%s", defining(u.defines), text)
	if u.track(w); !u.inputs.empty() {
		w.line("%s()", later)
	}
	if !u.outputs.empty() {
		w.line("%s", w.helper("SavePlaces", u.list(w, u.outputs)))
	}
}

func (u *custom) backward(w *backward) {
	u.choose(w.g)
	hidden := u.hiddenVariables(w.function)
	if hidden != "" {
		w.line("%s", hidden)
	}
	for _, stashed := range []selection{u.outputs, u.inputs} {
		if !stashed.empty() {
			w.line("%s", w.helper("RestorePlaces"))
		}
	}
	var args []printed
	var after []func()
	if u.isMethod() {
		args = append(args, w.print(u.args[0]))
	}
	for _, s := range u.slots {
		text, finish := u.argument(w, s)
		if args = append(args, printed{text, primaryPrec}); finish != nil {
			after = append(after, finish)
		}
	}
	if u.bwd.Signature().Variadic() {
		args[len(args)-1].text += "..."
	}
	var given []*expr
	for _, i := range u.returned {
		given = append(given, u.args[i])
	}
	// The adjoints of numbers are passed on last, when their operands are as they were before the call.
	w.passOn(given, mark(u.at), u.invoke(u.bwd, args), func() {
		if slices.ContainsFunc(args, func(p printed) bool { return strings.Contains(p.text, ".Mirror(") }) {
			w.line("%s", w.helper("UnlinkShadows"))
		}
		if !u.earlier.empty() {
			w.line("%s", w.helper("RestorePlaces"))
		}
		if hidden != "" {
			w.line("%s", w.helper("PutBack"))
		}
	})
	for _, finish := range after {
		finish()
	}
}

// argument spells what goes in a slot, and returns anything to be done after the call.
func (u *custom) argument(w *backward, s slot) (string, func()) {
	mirror := func(e *expr) string {
		if slice, ok := effects.Core(e.typ).(*types.Slice); ok && !effects.HasReferences(slice.Elem()) {
			return w.shadow(e)
		}
		return w.helper("LinkShadows", w.value(e))
	}
	switch {
	case s.kind == valueSlot:
		return w.value(u.args[s.index]), nil
	case s.kind == seedSlot && s.index < len(u.defines) && effects.HasReferences(s.typ):
		return mirror(u.defines[s.index].expr()), nil
	case s.kind == seedSlot:
		return u.seed(w, s.index), nil
	}
	arg := u.args[s.index]
	if declared := sweep.Inputs(u.callee.Origin().Signature())[s.index].Type(); types.Identical(s.typ, declared) || byReference(arg.typ) {
		return mirror(arg), nil
	}
	name := w.once("adjoint "+itoa(s.index)+u.key(), hint(arg)+"b")
	if effects.HasReferences(arg.typ) {
		w.line("%s := %s", name, mirror(arg))
	} else {
		w.line("var %s %s", name, w.typ(sweep.Inputs(u.callee.Signature())[s.index].Type()))
	}
	return "&" + name, func() { w.propagate(arg, term{text: name, stable: true}) }
}
