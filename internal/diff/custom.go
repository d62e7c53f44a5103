package diff

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/external"
	"github.com/adprof/adprof/internal/gosource"
	"github.com/adprof/adprof/internal/hold"
	"github.com/adprof/adprof/internal/sweep"
)

// A custom is a call whose derivative the user has written, as two sweeps or as
// a joint routine. Those know nothing of what the generated code around them
// needs, or overwrites, so memory is stashed on the tape around them.
type custom struct {
	*call
	*binding
	spec     *external.External // or nil
	fwd, bwd *types.Func        // a joint routine has no fwd
	// The memory to restore after the backward call; and before it, to its state before and after the forward call.
	earlier, inputs, outputs effects.Cells
}

// isCustom reports whether the user provides a function's derivative, or is to.
func (g *generator) isCustom(f *types.Func) bool {
	if role, _ := sweep.Of(f); role != sweep.Primal || slices.ContainsFunc(g.heads, func(h *Head) bool { return h.Func == f.Origin() }) {
		return false
	}
	return g.externals.Of(f) != nil && g.own(f.Pkg()) || sweep.Sibling(f, sweep.Joint) != nil ||
		sweep.Sibling(f, sweep.Forward) != nil && sweep.Sibling(f, sweep.Backward) != nil
}

func (g *generator) bindCustom(c *call) *custom {
	u := &custom{call: c, spec: g.externals.Of(c.callee), fwd: sweep.Sibling(c.callee, sweep.Forward), bwd: sweep.Sibling(c.callee, sweep.Backward)}
	if joint := sweep.Sibling(c.callee, sweep.Joint); u.spec != nil && u.spec.Joint || u.spec == nil && (u.fwd == nil || u.bwd == nil) {
		u.fwd, u.bwd = nil, joint
	} else if u.fwd == nil {
		u.bwd = nil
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
	touched := slices.Concat(u.info.Reads(), u.info.Writes())
	return u.args[i].active || u.args[i].cells.All().Where(func(c effects.Cells) bool { return c.Overlap(touched) }).Active()
}

// uncovered says which derivative the user's code has no way to give, or "".
func (u *custom) uncovered() string {
	for i, v := range sweep.Inputs(u.callee.Signature()) {
		slot := slices.IndexFunc(u.slots, func(s slot) bool { return s.kind == adjointSlot && s.index == i })
		byValue := slot >= 0 && !byReference(v.Type()) && types.Identical(u.slots[slot].typ, v.Type())
		if u.differentiable(i) && !slices.Contains(u.returned, i) && (slot < 0 || byValue && u.args[i].active) {
			return "does not give the adjoint of " + v.Name() + ", which is active here"
		}
	}
	for i, v := range u.defines {
		if v.cells.All().Active() && !slices.ContainsFunc(u.slots, func(s slot) bool { return s.kind == seedSlot && s.index == i }) {
			return "does not take the adjoint of the result, which is active here"
		}
	}
	for _, v := range u.f.globals() {
		if u.info.Uses(v) && u.f.scope.Memory(v).All().Active() {
			return "cannot give the adjoint of the package-level variable " + v.Name() + ", which is active here"
		}
	}
	return ""
}

func (f *function) globals() []*types.Var {
	if f.scope == nil {
		return nil
	}
	return f.scope.Globals()
}

// choose settles what is stashed, given what is now known to be needed.
func (u *custom) choose(g *generator) {
	writes, used := u.info.Writes(), slices.Concat(u.info.Reads(), u.info.Writes())
	if u.spec != nil {
		used = nil
		for i, nonlinear := range u.spec.Nonlinear {
			if nonlinear {
				used = append(used, u.args[i].cells.All()...)
			}
		}
	}
	used = used.Where(func(c effects.Cells) bool { return g.flow.Writes.After(c, u.pos) })
	preserves := u.spec != nil && u.spec.Preserves && u.fwd != nil
	u.earlier = writes.Where(func(c effects.Cells) bool { return !preserves && g.needs.Before(c, u.pos) })
	u.inputs, u.outputs = nil, used
	if u.fwd == nil && u.spec == nil {
		u.inputs, u.outputs = used, nil
	} else if u.spec != nil && !preserves {
		// What the call both reads and overwrites is given back as it was before, and an output as it was after.
		for i, reads := range u.spec.Reads {
			if reads {
				u.inputs = append(u.inputs, used.Where(u.args[i].cells.All().Overlap)...)
			}
		}
		u.outputs = used.Where(func(c effects.Cells) bool { return !c.Overlap(u.inputs) })
	}
}

// stash spells the function that lists some cells.
func (u *custom) stash(w *forward, cells effects.Cells) string {
	memory := w.once("memory", "memory")
	h := hold.Into(memory, effects.Snapshot, w.out.imports, w.fresh)
	for _, arg := range u.args {
		if place := arg.cells.Select(cells); place.Needs(effects.Snapshot) {
			h.References(w.printer().print(arg).atLeast(primaryPrec), arg.typ, place)
		}
	}
	for _, v := range w.globals() {
		h.Globals([]effects.Global{{Var: v, Place: w.scope.Memory(v).Select(cells)}}, w.out.canName)
	}
	return fmt.Sprintf("func(%s *%s.Memory) {\n%s}", memory, w.out.runtime, h)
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
	if len(u.earlier) > 0 {
		w.line("%s.Stash(%s)", w.tape, u.stash(w, u.earlier))
	}
	later := w.once("stash "+u.key(), "stash")
	if len(u.inputs) > 0 {
		w.line("%s := %s.StashLater(%s)", later, w.tape, u.stash(w, u.inputs))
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
	if u.trackResults(w); len(u.inputs) > 0 {
		w.line("%s()", later)
	}
	if len(u.outputs) > 0 {
		w.line("%s.Stash(%s)", w.tape, u.stash(w, u.outputs))
	}
}

func (u *custom) backward(w *backward) {
	u.choose(w.g)
	for _, stashed := range []effects.Cells{u.outputs, u.inputs} {
		if len(stashed) > 0 {
			w.line("%s.Unstash()", w.tape)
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
			w.line("%s.Unmirror()", w.tape)
		}
		if len(u.earlier) > 0 {
			w.line("%s.Unstash()", w.tape)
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
		return w.helper("Mirror", w.value(e))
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
