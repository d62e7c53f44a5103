package diff

import (
	"fmt"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// An assign gives one variable a value.
type assign struct {
	base
	lhs, rhs *expr
	op       token.Token // as the source has it; rhs is the whole of the new value
	// ghost is set if another statement does the forward sweep's work.
	ghost  bool
	fresh  bool // lhs had no value before
	save   bool // a part of a variable, or memory, is pushed
	elided bool // it only pushes: a library function makes the store later
	pinned bool // the value cannot be computed again
	// An integer that is stepped need not be pushed: the backward sweep can step it back.
	invertible, undone bool
}

func (a *assign) forward(w *forward) {
	if a.ghost {
		return
	}
	if a.save {
		w.line("%s", w.push(w.value(a.lhs), a.lhs.typ))
	}
	if a.elided {
		return
	}
	// Assigning to a variable is not using it.
	lhs := printer{use: func(v *variable) { v.read = v.read || a.lhs.kind != local }}.text(a.lhs)
	switch a.op {
	case token.DEFINE:
		if v := a.lhs.v; v.indirect {
			w.statement(&a.base, "%s := %s", v.name, w.helper("WorkVar["+w.typ(v.typ)+"]", w.value(a.rhs)))
			return
		}
		w.statement(&a.base, "%s", w.definition(a.lhs.v, a.rhs, w.value(a.rhs)))
	case token.ASSIGN:
		w.statement(&a.base, "%s = %s", lhs, w.value(a.rhs))
	case token.INC, token.DEC:
		w.statement(&a.base, "%s%s", lhs, a.op)
	default:
		w.statement(&a.base, "%s %s %s", lhs, a.op, w.value(a.rhs.args[1]))
	}
}

// definition spells the declaration of v with a value.
func (f *function) definition(v *variable, value *expr, text string) string {
	var inferred bool
	switch {
	case value.kind == constant && value.spelt == nil && text == f.zero(v.typ):
		return fmt.Sprintf("var %s %s", v.name, f.typ(v.typ))
	case value.kind == constant && value.spelt != nil:
		inferred = types.Identical(value.spelt, v.typ)
	case untyped(value):
		inferred = types.Identical(v.typ, types.Typ[types.Bool])
	default:
		inferred = types.Identical(value.typ, v.typ)
	}
	if inferred {
		return v.name + " := " + text
	}
	return fmt.Sprintf("var %s %s = %s", v.name, f.typ(v.typ), text)
}

func (a *assign) backward(w *backward) {
	if a.undone {
		a.undo(w)
	}
	if a.save {
		w.line("%s = %s", w.value(locatedExpr(a.lhs)), w.pop(a.lhs.typ))
	}
	if !a.lhs.active || a.fresh && !a.rhs.active {
		return
	}
	rhs, adds := a.increment()
	if adds && !rhs.active {
		return
	}
	adjoint := w.adjoint(a.lhs)
	reset := func() {
		if !adds && !a.fresh {
			w.line("%s = %s", adjoint.text, w.zero(a.lhs.typ))
		}
	}
	// The adjoint is read once, and reset, before anything that may be the same variable is added to.
	pass := func(d term) {
		reset()
		w.propagate(rhs, d)
	}
	switch d, v := (term{text: adjoint.text}), a.lhs.register(); {
	case a.rhs.unbounded && nonlinear(rhs) && is[*types.Basic](a.lhs.typ) && len(w.loops) > 0 && w.loops[len(w.loops)-1].plain():
		w.classify(d, a.lhs.typ, pass)
	case !rhs.active || v != nil && !rhs.mentions(v) || adds && rhs.isPlace():
		w.propagate(rhs, term{text: adjoint.atLeast(primaryPrec), stable: true})
		reset()
	case arithmetic(a.lhs.typ) && !nonlinear(rhs):
		w.share(d, pass)
	default:
		w.bind(d, a.lhs.typ, pass)
	}
}

func (a *assign) undo(w *backward) {
	sign := token.SUB
	if a.rhs.op == token.SUB {
		sign = token.ADD
	}
	if step := w.value(a.rhs.args[1]); step == "1" {
		w.line("%s%s%[2]s", w.value(a.lhs), sign)
	} else {
		w.line("%s %s= %s", w.value(a.lhs), sign, step)
	}
}

// increment returns what is added to lhs, if the statement only adds to it; or else rhs.
func (a *assign) increment() (*expr, bool) {
	e := a.rhs
	if e.kind != binary || e.op != token.ADD && e.op != token.SUB || a.fresh || !e.args[0].isPlace() {
		return e, false
	}
	if !same(e.args[0], a.lhs) {
		return e, false
	}
	if e.op == token.SUB {
		return &expr{kind: unary, op: token.SUB, typ: e.typ, args: e.args[1:], active: e.args[1].active}, true
	}
	return e.args[1], true
}

// An eval runs something once, in the forward sweep alone.
type eval struct {
	base
	value  *expr
	panics bool
	keep   *keep // that follows it, if it is a call of make
}

func (e *eval) forward(w *forward) {
	if args := e.value.args; e.keep != nil && e.keep.reused {
		w.statement(&e.base, "%s%s", defining(e.defines), w.helper("WorkArray["+w.typ(e.value.typ)+"]", w.value(args[0]), w.value(args[len(args)-1])))
		return
	}
	w.statement(&e.base, "%s%s", defining(e.defines), w.value(e.value))
}
func (e *eval) backward(*backward) {}

func defining(vars []*variable) string {
	if len(vars) == 0 {
		return ""
	}
	return gosource.Joined(vars, func(v *variable) string { return v.name }) + " := "
}

// A keep follows an allocation, whose memory the backward sweep may use.
type keep struct {
	base
	reference *expr // a slice or a pointer
	kept      bool
	// reusable, if set, decides once whether the memory is a work array, which the tape provides.
	reusable func() bool
	reused   bool
}

func (g *generator) used(cells effects.Cells, pos token.Pos) bool {
	return cells.Active() || g.needs.After(cells, pos)
}

func (k *keep) forward(w *forward) {
	switch {
	case !k.kept || k.reused:
	case is[*types.Slice](k.reference.typ):
		w.line("%s", w.helper("Keep", w.value(k.reference)))
	default:
		w.line("%s", w.helper("KeepVar", w.value(k.reference)))
	}
}

func (k *keep) backward(w *backward) {
	if !k.kept && !w.g.used(k.reference.cells.Target(), k.pos) {
		return
	}
	if w.g.raise(&k.kept); k.reusable != nil {
		k.reused, k.reusable = k.reusable(), nil
	}
	if k.reused {
		w.line("%s", w.helper("Free"))
	} else {
		w.line("%s", w.helper("Release"))
	}
}

// A box follows the putting of active floats in an interface.
type box struct {
	base
	v    *variable
	held types.Type
}

func (b *box) forward(w *forward)   { w.line("%s", w.helper("Box["+w.typ(b.held)+"]", "&"+b.v.name)) }
func (b *box) backward(w *backward) { w.line("%s", w.helper("Release")) }

// A fill is copy or clear. With no source it is clear.
type fill struct {
	base
	dst, src *expr
	ghost    bool
	save     bool
}

func (c *fill) overwritten(f *function, value func(*expr) string) string {
	if c.src == nil {
		return value(c.dst)
	}
	return fmt.Sprintf("%s.Copied(%s, %s)", f.out.gen, value(c.dst), value(c.src))
}

func (c *fill) forward(w *forward) {
	if c.save {
		w.line("%s", w.helper("PushSlice", c.overwritten(w.function, w.value)))
	}
	if c.src == nil {
		w.statement(&c.base, "clear(%s)", w.value(c.dst))
	} else if !c.ghost {
		w.statement(&c.base, "%scopy(%s, %s)", defining(c.defines), w.value(c.dst), w.value(c.src))
	}
}

func (c *fill) backward(w *backward) {
	if !c.ghost && w.g.needs.Before(c.dst.cells.Target(), c.pos) {
		w.g.raise(&c.save)
		w.line("%s", w.helper("PopSlice", c.overwritten(w.function, w.value)))
	}
	switch {
	case !c.dst.cells.Target().Active():
	case c.src != nil && c.src.cells.Target().Active():
		w.line("%s", w.helper("Uncopy", w.value(c.dst), w.value(c.src)))
	default:
		w.line("%s", w.helper("Unclear", c.overwritten(w.function, w.value)))
	}
}

// A grow is an append. Ghosts after it stand for the new elements.
type grow struct {
	base
	value      *expr // the call
	old, count *expr
	save, kept bool
}

func (a *grow) spare(f *function, value func(*expr) string) string {
	return fmt.Sprintf("%s.Spare(%s, %s)", f.out.gen, value(a.old), value(a.count))
}

func (a *grow) forward(w *forward) {
	if a.save {
		w.line("%s", w.helper("PushSlice", a.spare(w.function, w.value)))
	}
	w.statement(&a.base, "%s%s", defining(a.defines), w.value(a.value))
	if a.kept {
		w.line("%s", w.helper("Appended", w.value(a.old), a.defines[0].name))
	}
}

func (a *grow) backward(w *backward) {
	now := a.defines[0]
	if w.g.used(now.cells.Target(), a.pos) {
		w.g.raise(&a.kept)
		w.line("%s", w.helper("Unappend", w.value(a.old), w.value(now.expr())))
	}
	if w.g.needs.Before(now.cells.Target(), a.pos) {
		w.g.raise(&a.save)
		w.line("%s", w.helper("PopSlice", a.spare(w.function, w.value)))
	}
}
