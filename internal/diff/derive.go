package diff

import (
	"fmt"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/effects"
)

// The pass that writes adjoints. It takes the adjoint of an expression's value
// down to the variables in it, and adds to theirs.
//
// A zero adjoint must stay zero even where the slope is infinite, as at the
// square root of a distance that a later max discards. So nothing is multiplied
// by a slope that may be infinite without a test.

// A term is an adjoint on its way down. Its text is a product, or simpler.
type term struct {
	text     string
	negative bool
	stable   bool // it is a variable that the statement does not change
	nonzero  bool // it has been tested
	scaled   bool // it has been tested, and since then only multiplied
}

func (d term) apply(op token.Token, factor printed) term {
	return term{text: d.text + " " + op.String() + " " + factor.atLeast(unaryPrec), negative: d.negative, scaled: d.scaled || d.nonzero}
}

func (d term) negated() term {
	d.negative = !d.negative
	return d
}

// bind evaluates a term once, and has write use it. A number is tested too.
func (w *backward) bind(d term, t types.Type, write func(term)) {
	bound := term{text: w.temporary("b"), negative: d.negative, stable: true, nonzero: true}
	opening := fmt.Sprintf("if %[1]s := %[2]s; %[1]s != 0 {", bound.text, header(d.text))
	switch {
	case d.stable && (d.nonzero || !arithmetic(t)):
		write(d)
		return
	case d.stable:
		bound.text, opening = d.text, "if "+d.text+" != 0 {"
	case !arithmetic(t):
		opening = fmt.Sprintf("{\n%s := %s", bound.text, d.text)
	}
	w.nested(opening, func() { write(bound) })
}

// times multiplies the adjoint of e by a factor. If it may be infinite, a factor of zero must pass nothing on.
func (w *backward) times(e *expr, d term, factor *expr) term {
	value := w.print(factor)
	product := d.apply(token.MUL, value)
	if w.careful(e) && (factor.kind != constant || hasSign(factor, token.EQL)) {
		product.text = fmt.Sprintf("%s.Times(%s, %s)", w.out.slope, d.text, value.text)
	}
	return product
}

func (w *backward) careful(e *expr) bool { return e.unbounded && !w.finite }

// classify is bind for a float that may be infinite, in a loop that is to have no more tests for that.
// The one test sets both zero and infinity aside, and only the rare way tests each factor.
func (w *backward) classify(d term, t types.Type, write func(term)) {
	bound := term{text: w.temporary("b"), stable: true, nonzero: true}
	value := bound.text
	if !types.Identical(t, types.Typ[types.Float64]) {
		value = "float64(" + value + ")"
	}
	w.depth++
	rare := w.capture(func() { write(bound) })
	w.finite = true
	common := w.capture(func() { write(bound) })
	w.finite = false
	if w.depth--; rare == common {
		w.bind(d, t, write)
		return
	}
	w.line("if %[1]s := %[2]s; %[3]s.Ordinary(%[4]s) {\n%[5]s} else if %[1]s != 0 {\n%[6]s}", bound.text, header(d.text), w.out.slope, value, common, rare)
}

// share evaluates a term once, with no test, and has write use it.
func (w *backward) share(d term, write func(term)) {
	if d.stable {
		write(d)
		return
	}
	w.shared++
	bound := term{text: w.once("shared "+itoa(w.shared), "b"), negative: d.negative, stable: true, scaled: d.scaled}
	if text := w.capture(func() { write(bound) }); text != "" {
		w.add(bound.text + " := " + d.text + "\n" + text)
	}
}

// singular reports whether an expression has an operation whose value or slope may be infinite.
func singular(e *expr) bool {
	return e.any(func(n *expr) bool {
		return n.kind == intrinsic || n.kind == binary && n.op == token.QUO && n.args[1].kind != constant && effects.HasFloats(n.typ)
	})
}

// nonlinear reports whether an adjoint will be tested on its way down an expression.
func nonlinear(e *expr) bool {
	return e.any(func(n *expr) bool {
		return n.active && (n.kind == intrinsic || n.kind == binary && (n.op == token.MUL || n.op == token.QUO) && !scaling(n))
	})
}

// scaling reports whether a product or a quotient is by a constant.
func scaling(e *expr) bool {
	return e.args[1].kind == constant || e.args[0].kind == constant && e.op == token.MUL
}

func (w *backward) propagate(e *expr, d term) {
	switch {
	case !e.active:
	case e.isPlace():
		w.accumulate(w.target(e), d, e.typ)
	case e.kind == unary && e.op == token.SUB:
		w.propagate(e.args[0], d.negated())
	case e.kind == unary:
		w.propagate(e.args[0], d)
	case e.kind == binary:
		w.arithmetic(e, d)
	case e.kind == convert:
		w.conversion(e, d)
	case e.kind == intrinsic:
		w.bind(d, e.typ, func(d term) { w.applyRule(e, d) })
	case e.kind == literal:
		for i, arg := range e.args {
			w.propagate(arg, term{text: d.text + e.parts[i], stable: true})
		}
	default:
		panic(fmt.Sprintf("diff: an active expression of kind %d", e.kind))
	}
}

func (w *backward) arithmetic(e *expr, d term) {
	a, b := e.args[0], e.args[1]
	write := func(d term) {
		switch e.op {
		case token.ADD:
			w.propagate(a, d)
			w.propagate(b, d)
		case token.SUB:
			w.propagate(a, d)
			w.propagate(b, d.negated())
		case token.MUL:
			if same(a, b) {
				w.scale(e, a, d.apply(token.MUL, printed{"2", primaryPrec}), b)
				return
			}
			w.scale(e, a, d, b)
			w.scale(e, b, d, a)
		default:
			w.divide(e, d)
		}
	}
	switch {
	case tests(e, d):
		w.bind(d, e.typ, write)
	case a.active && b.active && !same(a, b):
		w.share(d, write)
	default:
		write(d)
	}
}

// tests reports whether a term is tested on its way into an operation. Ahead of a sum, one test may serve both sides.
func tests(e *expr, d term) bool {
	a, b, untested := e.args[0], e.args[1], !d.scaled && !d.nonzero
	switch {
	case e.op == token.ADD || e.op == token.SUB:
		return untested && nonlinear(a) && nonlinear(b)
	case scaling(e):
		return false
	}
	return untested || e.op == token.QUO || a.active && singular(b) || b.active && singular(a)
}

// divide is the rule for a quotient. An infinite divisor makes zero of any term, which must then be tested again.
func (w *backward) divide(e *expr, d term) {
	a, b := e.args[0], e.args[1]
	over := func(d term) term {
		d = d.apply(token.QUO, w.print(b))
		d.scaled = d.scaled && scaling(e)
		return d
	}
	if a.active {
		w.propagate(a, over(d))
	}
	if b.active {
		// Dividing twice, since the square of the divisor may overflow.
		w.propagate(b, over(w.times(e, d, e)).negated())
	}
}

// scale passes the adjoint of a product to one of its operands.
func (w *backward) scale(product, operand *expr, d term, factor *expr) {
	if operand.active {
		w.propagate(operand, w.times(product, d, factor))
	}
}

func (w *backward) conversion(e *expr, d term) {
	from := e.args[0].typ
	if !types.Identical(from, e.typ) {
		d = term{text: w.typ(from) + "(" + d.text + ")", negative: d.negative, scaled: d.scaled || d.nonzero, stable: !arithmetic(from)}
	}
	// A type parameter may stand for an integer, through which no derivative passes.
	if arithmetic(from) && mayBeInteger(from) {
		w.nested(fmt.Sprintf("if %s.IsFloat[%s]() {", w.out.slope, w.typ(from)), func() { w.propagate(e.args[0], d) })
		return
	}
	w.propagate(e.args[0], d)
}

// accumulate adds a term to an adjoint of type t, float by float.
func (w *backward) accumulate(adjoint printed, d term, t types.Type) {
	if arithmetic(t) {
		op := token.ADD_ASSIGN
		if d.negative {
			op = token.SUB_ASSIGN
		}
		w.line("%s %s %s", adjoint.text, op, d.text)
		return
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		i := w.temporary("k")
		w.nested(fmt.Sprintf("for %s := range %d {", i, u.Len()), func() {
			w.accumulate(printed{adjoint.selectable() + "[" + i + "]", primaryPrec}, term{text: d.text + "[" + i + "]"}, u.Elem())
		})
		return
	case *types.Struct:
		if w.nameable(u) {
			for f := range u.Fields() {
				if effects.HasFloats(f.Type()) && f.Name() != "_" {
					w.accumulate(printed{adjoint.selectable() + "." + f.Name(), primaryPrec}, term{text: d.text + "." + f.Name()}, f.Type())
				}
			}
			return
		}
	}
	w.line("%s.Add(%s, %s)", w.out.gen, address(adjoint).text, d.text)
}

func (w *backward) nameable(s *types.Struct) bool {
	for f := range s.Fields() {
		if effects.HasFloats(f.Type()) && !w.visible(f) {
			return false
		}
	}
	return true
}
