// Package retain keeps the results of costly functions, such as Exp. Where the backward sweep
// would call one again, the forward sweep puts the result in a variable, which is pushed. So too for the slope of a sine or a cosine.
//
// It sets Expr.Held and Expr.Companion, and adds the definitions of those variables. The backward sweep must then be made anew.
package retain

import (
	"go/token"
	"go/types"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
)

// Run changes a function, given what its backward sweep evaluates and which variables are pushed anyway.
func Run(f *ir.Func, evaluated map[*ir.Expr]bool, saved map[*ir.Var]bool) {
	retainer{evaluated, saved}.block(f.Body, nil)
	f.Backward = nil
}

type retainer struct {
	evaluated map[*ir.Expr]bool
	saved     map[*ir.Var]bool
}

func (r retainer) block(b *ir.Block, in *ir.Loop) {
	segments := b.Segments()
	b.Stmts = nil
	for _, seg := range segments {
		paired := pairCompanions(seg.Stmts)
		for _, s := range seg.Stmts {
			a, _ := s.(*ir.Assign)
			for _, e := range intrinsicsIn(s) {
				switch {
				case paired[e] == nil && e.Active && rules.Is(e, "Sin", "Cos") && (a == nil || a.LHS.Active):
					withSlope(b, e, s, in)
				case !r.evaluated[e] && paired[e] == nil:
				case a != nil && names(a, e):
					e.Held = a.LHS.Var
				case rules.Costly(e):
					value := e.Clone()
					value.Active = false
					e.Held = b.Pin(strings.ToLower(strings.TrimPrefix(e.Name, "cmplx.")), value, s, in)
				}
			}
			// A quotient is not worth a push, unless it is pushed anyway.
			if a != nil && a.RHS.Tok == token.QUO && r.evaluated[a.RHS] && names(a, a.RHS) && r.saved[a.LHS.Var] {
				a.RHS.Held = a.LHS.Var
			}
			b.Stmts = append(b.Stmts, s)
			ir.EachBlock(s, in, r.block)
		}
		for e, other := range paired {
			e.Companion = other.Held
		}
	}
}

// withSlope has a sine and its cosine, or the reverse, computed together. The second then costs less than a call in the backward sweep.
func withSlope(b *ir.Block, e *ir.Expr, user ir.Stmt, in *ir.Loop) {
	passive := &ir.Expr{Type: e.Type}
	sin, cos := ir.Temporary("sin", passive), ir.Temporary("cos", passive)
	both := ir.Run(ir.Sincos.Call(e.Args[0].Clone()), sin, cos)
	both.Pos, both.End, both.Line, sin.Loop, cos.Loop = user.Common().Pos, user.Common().End, user.Common().Line, in, in
	if b.Stmts, e.Held, e.Companion = append(b.Stmts, both), sin, cos; e.Name == "Cos" {
		e.Held, e.Companion = cos, sin
	}
}

// names reports whether the statement declares a variable that keeps the value of e for good.
func names(a *ir.Assign, e *ir.Expr) bool {
	return a.RHS == e && a.Tok == token.DEFINE && !a.LHS.Var.Assigned && !a.LHS.Var.Memory && types.Identical(a.LHS.Type, e.Type)
}

// intrinsicsIn returns those that a statement surely evaluates, the innermost first.
func intrinsicsIn(s ir.Stmt) (found []*ir.Expr) {
	switch s := s.(type) {
	case *ir.Assign:
		if s.Implied {
			return nil
		}
	case *ir.Call, *ir.Jump:
	default:
		return nil
	}
	var visit func(e *ir.Expr)
	visit = func(e *ir.Expr) {
		if e.ShortCircuits() {
			return
		}
		for _, arg := range e.Args {
			visit(arg)
		}
		if e.Op == ir.OpIntrinsic && kind.Number(e.Type) {
			found = append(found, e)
		}
	}
	for _, e := range ir.Operands(s) {
		visit(e)
	}
	return found
}

// pairCompanions finds, for each active sine in some statements, a cosine of the same angle; and the reverse.
func pairCompanions(stmts []ir.Stmt) map[*ir.Expr]*ir.Expr {
	paired, owner := map[*ir.Expr]*ir.Expr{}, map[*ir.Expr]ir.Stmt{}
	var seen []*ir.Expr
	for _, s := range stmts {
		for _, e := range intrinsicsIn(s) {
			if rules.Companion(e) == "" || !e.Active {
				continue
			}
			fixed := !e.ReadsMemory() && !e.Any(func(n *ir.Expr) bool { return n.Var != nil && n.Var.Assigned })
			for _, other := range seen {
				if other.Name == rules.Companion(e) && ir.Same(e.Args[0], other.Args[0]) && (fixed || owner[other] == s) {
					paired[e], paired[other] = other, e
				}
			}
			seen, owner[e] = append(seen, e), s
		}
	}
	return paired
}
