package derive

import (
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// A zero adjoint must stay zero even where the slope is infinite, as at the square root of a distance
// that a later max discards. So nothing is multiplied by a slope that may be infinite without a test.
// This file has those tests, and the variables that keep an adjoint from being computed twice.

// A term is an adjoint on its way down an expression.
type term struct {
	value    *ir.Expr
	negative bool
	stable   bool // it is a variable that the statement does not change
	nonzero  bool // it has been tested
	scaled   bool // it has been tested, and since then only multiplied
}

func stable(value *ir.Expr) term { return term{value: value, stable: true} }

// scale returns the term that d becomes when it is multiplied or converted, and so has another value.
func (d term) scale(value *ir.Expr) term {
	return term{value: value, negative: d.negative, scaled: d.scaled || d.nonzero}
}

func (d term) apply(op token.Token, factor *ir.Expr) term {
	return d.scale(ir.Binary(op, d.value.Type, d.value, factor))
}

func (d term) negated() term {
	d.negative = !d.negative
	return d
}

func isNonzero(e *ir.Expr) *ir.Expr { return ir.Compare(token.NEQ, e, ir.Int(0)) }

// bind evaluates a term of type t once, and has use add what uses it. A number is tested too.
func (w *deriver) bind(d term, t types.Type, use func(term)) {
	if d.stable && (d.nonzero || !kind.Number(t)) {
		use(d)
		return
	}
	var init *ir.Exec
	if !d.stable {
		init = ir.Run(d.value, ir.Scratch("b", t))
		init.Origin, d.value = w.Origin, init.Targets[0]
	}
	switch body := w.Capture(func() { use(term{value: d.value, negative: d.negative, stable: true, nonzero: true}) }); {
	case len(body) == 0:
	case kind.Number(t):
		test := ir.If(isNonzero(d.value), body...)
		test.Init = init
		w.Add(test)
	default:
		w.Add(&ir.Block{Stmts: append([]ir.Stmt{init}, body...)})
	}
}

// share evaluates a term once, with no test, and has use add what uses it.
func (w *deriver) share(d term, use func(term)) {
	if d.stable {
		use(d)
		return
	}
	b := ir.Scratch("b", d.value.Type)
	if body := w.Capture(func() { use(term{value: b.Expr(), negative: d.negative, stable: true, scaled: d.scaled}) }); len(body) > 0 {
		w.Add(ir.Run(d.value, b))
		w.Add(body...)
	}
}

// classify is bind for a float that may be infinite, in a loop that is to have no more tests for that.
// The one test sets both zero and infinity aside, and only the rare way tests each factor.
func (w *deriver) classify(d term, use func(term)) {
	b := ir.Scratch("b", d.value.Type)
	body := func() { use(term{value: b.Expr(), stable: true, nonzero: true}) }
	w.tested = false
	test := ir.If(isNonzero(b.Expr()), w.Capture(body)...)
	if w.tested {
		value := b.Expr()
		if float := types.Typ[types.Float64]; !types.Identical(b.Type, float) {
			value = ir.New(ir.OpConvert, float, value)
		}
		rare := w.Capture(func() { w.Add(test) })
		w.finite = true
		test = ir.If(&ir.Expr{Op: ir.OpSlope, Name: "Ordinary", Type: kind.Bool, Args: []*ir.Expr{value}}, w.Capture(body)...)
		w.finite, test.Arms[1].Stmts = false, rare
	}
	test.Init = ir.Run(d.value, b)
	w.Add(test)
}

// mayBeInfinite reports whether the products that take the adjoint of e further must allow for its being infinite.
func (w *deriver) mayBeInfinite(e *ir.Expr) bool {
	w.tested = w.tested || e.Unbounded
	return e.Unbounded && !w.finite
}

// plain reports whether a loop has only arithmetic in it, so that one more test would show in its time.
func plain(l *ir.Loop) bool {
	plain := true
	ir.Each(l.Body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Loop, *ir.Call:
			plain = false
		case *ir.Assign:
			plain = plain && !s.RHS.Any(func(n *ir.Expr) bool {
				atZero, elsewhere := rules.Steep(n)
				return atZero || elsewhere || rules.Costly(n)
			})
		}
	})
	return plain
}

// tests reports whether a term is tested on its way into an operation. Ahead of a sum, one test may serve both sides.
func tests(e *ir.Expr, d term) bool {
	a, b, untested := e.Args[0], e.Args[1], !d.scaled && !d.nonzero
	switch {
	case e.IsSum():
		return untested && nonlinear(a) && nonlinear(b)
	case scaling(e):
		return false
	}
	return untested || e.Tok == token.QUO || a.Active && singular(b) || b.Active && singular(a)
}

// singular reports whether an expression has an operation whose value or slope may be infinite.
func singular(e *ir.Expr) bool {
	return e.Any(func(n *ir.Expr) bool {
		return n.Op == ir.OpIntrinsic || n.Tok == token.QUO && n.Args[1].Op != ir.OpConst && effects.HasFloats(n.Type)
	})
}

// nonlinear reports whether an adjoint will be tested on its way down an expression.
func nonlinear(e *ir.Expr) bool {
	return e.Any(func(n *ir.Expr) bool {
		return n.Active && (n.Op == ir.OpIntrinsic || (n.Tok == token.MUL || n.Tok == token.QUO) && !scaling(n))
	})
}

// scaling reports whether a product or a quotient is by a constant.
func scaling(e *ir.Expr) bool {
	return e.Args[1].Op == ir.OpConst || e.Args[0].Op == ir.OpConst && e.Tok == token.MUL
}
