package derive

import (
	"fmt"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
)

// propagate is the chain rule. It takes the adjoint of an expression's value down to the places in it, and adds to theirs.
func (w *deriver) propagate(e *ir.Expr, d term) {
	switch {
	case !e.Active:
	case e.IsPlace() && d.negative:
		w.Add(ir.Set(adjoint(e), token.SUB_ASSIGN, d.value))
	case e.IsPlace():
		w.Add(ir.Set(adjoint(e), token.ADD_ASSIGN, d.value))
	case e.Op == ir.OpUnary && e.Tok == token.SUB:
		w.propagate(e.Args[0], d.negated())
	case e.Op == ir.OpUnary:
		w.propagate(e.Args[0], d)
	case e.Op == ir.OpBinary && tests(e, d):
		w.bind(d, e.Type, func(d term) { w.arithmetic(e, d) })
	case e.Op == ir.OpBinary && e.Args[0].Active && e.Args[1].Active && !ir.Same(e.Args[0], e.Args[1]):
		w.share(d, func(d term) { w.arithmetic(e, d) })
	case e.Op == ir.OpBinary:
		w.arithmetic(e, d)
	case e.Op == ir.OpConvert:
		w.conversion(e, d)
	case e.Op == ir.OpIntrinsic:
		w.bind(d, e.Type, func(d term) { w.intrinsic(e, d) })
	case e.Op == ir.OpLiteral:
		for i, arg := range e.Args {
			w.propagate(arg, stable(e.Parts[i].Of(d.value)))
		}
	default:
		panic(fmt.Sprintf("derive: %s is active", e))
	}
}

func (w *deriver) arithmetic(e *ir.Expr, d term) {
	a, b := e.Args[0], e.Args[1]
	switch {
	case e.Tok == token.ADD:
		w.propagate(a, d)
		w.propagate(b, d)
	case e.Tok == token.SUB:
		w.propagate(a, d)
		w.propagate(b, d.negated())
	case e.Tok == token.MUL && ir.Same(a, b):
		w.factor(e, a, d.apply(token.MUL, ir.Int(2)), b)
	case e.Tok == token.MUL:
		w.factor(e, a, d, b)
		w.factor(e, b, d, a)
	default:
		w.divide(e, d)
	}
}

// factor passes the adjoint of a product to one of its operands.
func (w *deriver) factor(product, operand *ir.Expr, d term, other *ir.Expr) {
	if operand.Active {
		w.propagate(operand, w.times(product, d, other))
	}
}

// times multiplies the adjoint of e by a factor. If it may be infinite, a factor of zero must pass nothing on.
func (w *deriver) times(e *ir.Expr, d term, factor *ir.Expr) term {
	if factor = rules.Conjugate(factor, e.Type); (factor.Op != ir.OpConst || factor.HasSign(token.EQL)) && w.mayBeInfinite(e) {
		return d.scale(rules.Times(d.value, factor))
	}
	return d.apply(token.MUL, factor)
}

// divide is the rule for a quotient. An infinite divisor makes zero of any term, which must then be tested again.
func (w *deriver) divide(e *ir.Expr, d term) {
	a, b := e.Args[0], e.Args[1]
	over := func(d term) term {
		d = d.apply(token.QUO, rules.Conjugate(b, e.Type))
		d.scaled = d.scaled && scaling(e)
		return d
	}
	if w.propagate(a, over(d)); b.Active {
		// Dividing twice, since the square of the divisor may overflow.
		w.propagate(b, over(w.times(e, d, e)).negated())
	}
}

func (w *deriver) conversion(e *ir.Expr, d term) {
	from := e.Args[0].Type
	if !types.Identical(from, e.Type) {
		d = d.scale(ir.New(ir.OpConvert, from, d.value))
		d.stable = !kind.Number(from)
	}
	body := w.Capture(func() { w.propagate(e.Args[0], d) })
	// A type parameter may stand for an integer, through which no derivative passes.
	if len(body) > 0 && kind.Number(from) && kind.MayBeInteger(from) {
		body = []ir.Stmt{ir.If(&ir.Expr{Op: ir.OpSlope, Name: "IsFloat", Type: kind.Bool, TypeArgs: []types.Type{from}}, body...)}
	}
	w.Add(body...)
}

func (w *deriver) intrinsic(e *ir.Expr, d term) {
	for i, arg := range e.Args {
		if !arg.Active {
			continue
		}
		if value, negative := rules.Adjoint(e, i, d.value, w.mayBeInfinite(e)); value == d.value {
			w.propagate(arg, d)
		} else if value != nil {
			w.propagate(arg, term{value: value, negative: d.negative != negative})
		}
	}
}
