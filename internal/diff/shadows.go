package diff

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
)

// adjoint spells the adjoint of a place: a variable for a variable, and a shadow for memory.
func (w *backward) adjoint(e *expr) printed {
	switch {
	case e.kind == field:
		return selectField(e, w.adjoint(e.args[0]))
	case e.kind == index && is[*types.Array](e.args[0].typ):
		return printed{w.adjoint(e.args[0]).selectable() + "[" + w.value(e.args[1]) + "]", primaryPrec}
	case e.kind == index:
		return printed{w.shadow(e.args[0]) + "[" + w.value(e.args[1]) + "]", primaryPrec}
	case e.kind == deref:
		return printed{"*" + w.shadow(e.args[0]), unaryPrec}
	case e.inMemory():
		return printed{"*" + w.shadow(addressExpr(e)), unaryPrec}
	}
	e.v.adjointUsed = true
	return printed{w.adjointOf(e.v), primaryPrec}
}

// A handle is a shadow that is looked up ahead of a loop.
type handle struct{ name, lookup string }

// firstLookup spells the shadow of a variable that never changes.
func (w *backward) firstLookup(v *variable) (text string) {
	if v.def == nil || suffixOf(v.def.rhs) == nil || fixedVariable(suffixOf(v.def.rhs)) == nil {
		return w.lookup(v.kept(), v.name)
	}
	w.on(&v.def.base, func() {
		text = fmt.Sprintf("%s[len(%[1]s)-len(%s):]", w.shadow(suffixOf(v.def.rhs)), v.name)
	})
	return text
}

func (w *backward) lookup(reference *expr, text string) string {
	if v := reference.v; v != nil && v.whole != nil {
		return v.tail(w.shadow(v.whole.expr()), "len("+text+")")
	}
	if is[*types.Slice](reference.typ) {
		return w.helper("Shadow", text)
	}
	return w.helper("ShadowOf", text)
}

// shadow spells the shadow of a slice or pointer. It is looked up as seldom as
// can be: once for a variable that never changes, or else outside as many loops as possible.
func (w *backward) shadow(reference *expr) string {
	if v := fixedVariable(reference); v != nil {
		if w.need(v); v.shadow == "" {
			v.shadow = w.fresh(v.name + "b")
		}
		v.shadowed = true
		return v.shadow
	}
	for _, l := range w.loops {
		if !total(reference) || !w.invariant(reference, l) {
			continue
		}
		// It is needed all through the loop, and may not be valid if the loop does not run.
		var lookup string
		w.noteLoads(reference)
		w.on(&l.base, func() {
			lookup = w.lookup(reference, printer{backward: true, use: w.need, safe: w.out.gen}.text(reference))
		})
		h := handle{w.once(lookup+l.key(), hint(reference)+"b"), lookup}
		if !slices.Contains(l.handles, h) {
			l.handles = append(l.handles, h)
		}
		return h.name
	}
	return w.lookup(reference, w.value(reference))
}

func fixedVariable(reference *expr) *variable {
	if reference.kind == addressOf {
		if place := reference.args[0].args[0]; place.kind == local {
			return place.v
		}
	} else if reference.kind == local && !reference.v.memory && !reference.v.assigned {
		return reference.v
	}
	return nil
}

// total reports whether an expression can be written so that it never panics.
func total(e *expr) bool {
	return !e.any(func(n *expr) bool {
		switch n.kind {
		case constant, local, global, field, deref, located:
			return false
		case addressOf:
			return n.args[0].args[0].kind != global
		case index:
			return !is[*types.Slice](n.args[0].typ) || !types.Identical(n.args[1].typ, types.Typ[types.Int])
		case binary:
			return n.op != token.ADD && n.op != token.SUB && n.op != token.MUL
		default:
			return true
		}
	})
}

// invariant reports whether an expression has one value all through a loop.
func (f *function) invariant(e *expr, l *loop) bool {
	return !e.any(func(n *expr) bool { return n.v != nil && (n.v.within(l) || changes(l, n.v)) }) &&
		!f.g.flow.Writes.Within(e.loads(), l.pos, l.end)
}

// portable reports whether an expression in a loop can be written outside it.
func (f *function) portable(e *expr, l *loop) bool {
	return !e.any(func(n *expr) bool { return n.kind == intrinsic }) && f.invariant(e, l)
}

// A sum gathers, in a variable, what a loop adds to the adjoint of one place in memory.
type sum struct {
	name  string
	place *expr
}

// target spells what to add to for the adjoint of a place. While a loop leaves
// the place alone nothing reads its adjoint, so the additions can wait in a sum.
func (w *backward) target(place *expr) printed {
	if !w.g.stable || len(w.loops) == 0 || !place.inMemory() || !arithmetic(place.typ) {
		return w.adjoint(place)
	}
	l := w.loops[len(w.loops)-1]
	if l.marked != nil || !w.portable(place, l) {
		return w.adjoint(place)
	}
	i := slices.IndexFunc(l.sums, func(s sum) bool { return same(s.place, place) })
	if i < 0 {
		i, l.sums = len(l.sums), append(l.sums, sum{w.once("sum "+itoa(len(l.sums))+l.key(), hint(place)+"Sum"), place})
	}
	return printed{l.sums[i].name, primaryPrec}
}

// changes reports whether a statement assigns to any of a variable that has no address.
func changes(s stmt, v *variable) (found bool) {
	if v.assigned && !v.memory {
		each(s, func(s stmt) {
			a, _ := s.(*assign)
			found = found || slices.Contains(s.common().assigns, v) || a != nil && !a.fresh && a.lhs.register() == v
		})
	}
	return found
}

// hint returns a word of the source to name something after an expression.
func hint(e *expr) string {
	switch {
	case e.kind == local:
		return cmp.Or(strings.Trim(e.v.name, "0123456789_"), "v")
	case e.kind == other && is[*types.Slice](e.typ) && !strings.HasPrefix(e.format, "%s") && !strings.HasPrefix(e.format, "append"):
		return "array"
	case e.kind == global, e.kind == field && !strings.Contains(e.format, "%"):
		return e.format[strings.LastIndexByte(e.format, '.')+1:]
	case e.kind != binary && len(e.args) > 0:
		return hint(e.args[0])
	case e.typ != nil && effects.HasFloats(e.typ):
		return "value"
	}
	return "tmp"
}
