// Package recompute chooses what the backward sweep computes again rather than popping: indices,
// copies of elements, short formulas, conditions, the ends of loops, and integers that are stepped in a loop.
//
// It sets Var.Def, Assign.Invertible and Branch.Again, and clears Loop.Last where that cannot be relied on.
//
// The compiler may fuse a sum with a product that leads to it, across statements
// and inlined calls. So a sum of floats that the backward sweep computes again may
// differ from the forward sweep's in the last bit. That does no harm to a slope, but an
// index, a condition or a count that came from it could be another one altogether.
// Such discrete values are therefore never chosen.
package recompute

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// largestRecomputed bounds the nodes of an expression that is computed again.
const largestRecomputed = 24

// Run plans a function whose primal is new, or has changed.
func Run(f *ir.Func) { planner{f}.plan(f.Body, nil) }

type planner struct{ *ir.Func }

func (f planner) plan(b *ir.Block, in *ir.Loop) {
	for i, s := range b.Stmts {
		switch s := s.(type) {
		case *ir.Assign:
			if s.Tok == token.DEFINE {
				if s.LHS.Var.Def = nil; f.recomputable(s, b, b.Stmts[i+1:]) {
					s.LHS.Var.Def = s
				}
			}
			step := stepOf(s)
			s.Invertible = step != nil && in != s.LHS.Var.Loop && f.costless(step, s.Pos)
		case *ir.Branch:
			s.Again = s.Cond != nil && f.costless(s.Cond, s.Pos)
		case *ir.Loop:
			leaves := func(j *ir.Jump) bool { return j.Target != s || j.Tok == token.BREAK }
			if s.Last != nil && (!f.Invariant(s.Last, s) || fragile(s.Last) || slices.ContainsFunc(ir.JumpsIn(s), leaves)) {
				s.Last = nil
			}
		}
		ir.EachBlock(s, in, f.plan)
	}
}

// stepOf returns what a statement adds to an integer variable, or takes from the front of a slice that is consumed; or nil.
func stepOf(a *ir.Assign) *ir.Expr {
	switch step, adds := a.Increment(); {
	case len(a.Assigns) != 1:
	case adds && effects.IsInteger(a.LHS.Type):
		return step
	case a.Assigns[0].Whole != nil && affine.IsInt(a.RHS.Args[1]):
		return a.RHS.Args[1]
	}
	return nil
}

// recomputable reports whether a definition gives the same value at the end of
// its block, and is cheaper to evaluate there than to push.
func (f planner) recomputable(a *ir.Assign, b *ir.Block, rest []ir.Stmt) bool {
	v, from := a.LHS.Var, a.Pos
	if b.Unordered {
		from = b.Pos
	}
	if v.Assigned || v.Memory || a.Pinned || fragile(a.RHS) || f.Program.Flow.Writes.Within(a.RHS.Loads(), from, b.End) {
		return false
	}
	nodes, costly := 0, map[*ir.Var]bool{}
	unfit := a.RHS.Any(func(n *ir.Expr) bool {
		if nodes++; n.Var != nil && !n.Var.Recoverable() && (v.Loop == nil || n.Var.Within(v.Loop) || ir.Changes(v.Loop, n.Var)) {
			costly[n.Var] = true
		}
		return n.Op == ir.OpIntrinsic || n.ShortCircuits() ||
			n.Var != nil && slices.ContainsFunc(rest, func(s ir.Stmt) bool { return ir.Changes(s, n.Var) })
	})
	// An index or a reference that is pushed often serves several others.
	return !unfit && nodes <= largestRecomputed && (len(costly) == 0 || len(costly) == 1 && (!effects.HasFloats(v.Type) || a.RHS.IsPlace()))
}

// costless reports whether the backward sweep can evaluate an expression with nothing pushed for it.
func (f planner) costless(e *ir.Expr, pos token.Pos) bool {
	return !fragile(e) && !f.Program.Flow.Writes.After(e.Loads(), pos) && !e.Any(func(n *ir.Expr) bool {
		switch v := n.Var; {
		case v == nil:
			return n.Op == ir.OpIntrinsic
		case v.Def != nil:
			return !f.costless(v.Def.RHS, pos)
		default:
			return !v.Counter && (!v.PassedToBackward() || effects.HasFloats(v.Type))
		}
	})
}

// inexact reports whether the backward sweep may get another value for an expression than the forward sweep did.
func inexact(e *ir.Expr) bool {
	return e.Any(func(n *ir.Expr) bool {
		if v := n.Var; v != nil {
			// A caller's backward sweep computes the arguments again.
			return !v.Memory && effects.HasFloats(v.Type) && (v.PassedToBackward() || v.Def != nil && inexact(v.Def.RHS))
		}
		return n.Sums || rules.Is(n, "Dim") || n.IsSum() && effects.HasFloats(n.Type)
	})
}

// fragile reports whether an expression has a discrete part that comes from an inexact one.
func fragile(e *ir.Expr) bool {
	return e.Any(func(n *ir.Expr) bool { return n.Discrete && inexact(n) })
}
