// Package shadows says where each adjoint is: in a variable for a variable without an address, and in a shadow for memory.
//
// It replaces every ir.OpAdjoint and ir.OpShadow of a backward sweep. A shadow is looked up as seldom as can be:
// once for a variable that never changes, which is left to pass declare, or else outside as many loops as possible.
package shadows

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's backward sweep.
func Run(f *ir.Func) { (&finder{f: f}).block(f.Backward) }

type finder struct {
	f     *ir.Func
	loops []*loop // around the statement, the outermost first
}

// A loop is one of the primal's, with the shadows that are looked up ahead of it.
type loop struct {
	*ir.Loop
	references []*ir.Expr
	shadows    []*ir.Var
}

func (w *finder) block(b *ir.Block) {
	var out ir.Builder
	for _, s := range b.Stmts {
		ir.EachExpr(s, func(e **ir.Expr) { *e = (*e).Rewrite(w.replace) })
		if l, ok := s.(*ir.Loop); ok {
			out.On(l.Origin, func() { w.hoist(&out, l) })
		} else {
			for _, inner := range ir.Blocks(s) {
				w.block(inner)
			}
		}
		out.Add(unlessZero(s))
	}
	b.Stmts = out.Stmts
}

// unlessZero spares the look-up in a statement that adds a variable to a shadow, where there is nothing to add.
func unlessZero(s ir.Stmt) ir.Stmt {
	e, ok := s.(*ir.Exec)
	if !ok || e.Tok != token.ADD_ASSIGN && e.Tok != token.SUB_ASSIGN || e.Value.Op != ir.OpLocal || !kind.Float(e.Value.Type) || e.Value.Var.AdjointOf == nil ||
		!e.Targets[0].Any(func(n *ir.Expr) bool { return n.Helper.LooksUp() }) {
		return s
	}
	test := ir.If(ir.Compare(token.NEQ, e.Value, ir.Int(0)), s)
	test.Origin = e.Origin
	return test
}

// hoist adds the look-ups that can go ahead of a loop.
func (w *finder) hoist(out *ir.Builder, backward *ir.Loop) {
	l := &loop{Loop: backward.Origin.(*ir.Loop)}
	w.loops = append(w.loops, l)
	w.block(backward.Body)
	w.loops = w.loops[:len(w.loops)-1]
	for i, reference := range l.references {
		// It may not be valid if the loop does not run.
		out.Add(ir.Run(ir.LookUp(reference.Rewrite(safely)), l.shadows[i]))
	}
}

func (w *finder) replace(e *ir.Expr) *ir.Expr {
	switch e.Op {
	case ir.OpAdjoint:
		return w.adjoint(e.Args[0].Args[0])
	case ir.OpShadow:
		return w.passed(e.Args[0], e.Bounds == ir.Max)
	}
	return nil
}

// passed returns the shadow of an argument, with its capacity if it may be cut.
func (w *finder) passed(arg *ir.Expr, cut bool) *ir.Expr {
	switch v := arg.Fixed(); {
	case arg.Op == ir.OpSlice && arg.Args[0].Op == ir.OpLocal && arg.Args[0].Fixed() != nil && kind.Alike(arg.Type, arg.Args[0].Type):
		return arg.WithArg(0, w.passed(arg.Args[0], cut || arg.Suffix() == nil))
	case arg.Op == ir.OpAddress && v == nil:
		return ir.Address(w.adjoint(arg.Args[0].Args[0]))
	case cut && v == nil:
		return ir.LookUpWhole(arg)
	case cut:
		v.Cut = true
	}
	return w.shadow(arg)
}

func (w *finder) adjoint(place *ir.Expr) *ir.Expr {
	switch {
	case place.Op == ir.OpField:
		return ir.Field(w.adjoint(place.Args[0]), place.Object.(*types.Var), place.Index)
	case place.OfArray():
		return ir.Index(w.adjoint(place.Args[0]), place.Args[1])
	case place.Op == ir.OpIndex:
		return ir.Index(w.shadow(place.Args[0]), place.Args[1])
	case place.Op == ir.OpDeref:
		return ir.Deref(w.shadow(place.Args[0]))
	case place.InMemory():
		return ir.Deref(w.shadow(ir.Address(place)))
	}
	return place.Var.Adjoint().Expr()
}

func (w *finder) shadow(reference *ir.Expr) *ir.Expr {
	if v := reference.Var; v != nil && v.Def != nil && v.Def.RHS.Op == ir.OpAddress {
		return ir.Address(w.adjoint(v.Def.RHS.Args[0].Args[0]))
	} else if v := reference.Fixed(); v != nil {
		return v.Shadow().Expr()
	}
	for _, l := range w.loops {
		if !total(reference) || !w.f.Invariant(reference, l.Loop) {
			continue
		}
		i := slices.IndexFunc(l.references, func(other *ir.Expr) bool { return ir.Same(other, reference) })
		if i < 0 {
			i, l.references, l.shadows = len(l.references), append(l.references, reference), append(l.shadows, ir.Scratch(reference.Hint()+"b", reference.Type))
		}
		return l.shadows[i].Expr()
	}
	return ir.LookUp(reference)
}

// total reports whether an expression can be written so that it never panics.
func total(e *ir.Expr) bool {
	return !e.Any(func(n *ir.Expr) bool {
		switch n.Op {
		case ir.OpConst, ir.OpLocal, ir.OpGlobal, ir.OpField, ir.OpDeref, ir.OpLocated:
			return false
		case ir.OpAddress:
			return n.Args[0].Args[0].Op != ir.OpGlobal
		case ir.OpIndex:
			return !kind.Is[*types.Slice](n.Args[0].Type) || !types.Identical(n.Args[1].Type, kind.Int)
		case ir.OpBinary:
			return !n.IsSum() && n.Tok != token.MUL
		default:
			return true
		}
	})
}

// safely rewrites such an expression.
func safely(e *ir.Expr) *ir.Expr {
	switch e.Op {
	case ir.OpDeref:
		return ir.Deref(ir.SafeDeref.Yields(e.Args[0].Type, e.Args[0].Rewrite(safely)))
	case ir.OpIndex:
		return ir.SafeIndex.Yields(e.Type, e.Args[0].Rewrite(safely), e.Args[1].Rewrite(safely))
	}
	return nil
}
