// Package cursors rewrites the loops that step an integer through an array, so that what is cut out
// or indexed with it can be computed again, and pass windows can see that it keeps up with the counter.
//
// It changes the primal. A cursor that each step of an innermost loop adds one to is added to once, after
// the loop. Elsewhere the variables that are defined from a cursor get a block that ends before it moves on.
package cursors

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's primal.
func Run(f *ir.Func) { block(f, f.Body) }

func block(f *ir.Func, b *ir.Block) {
	for i := 0; i < len(b.Stmts); i++ {
		for _, inner := range ir.Blocks(b.Stmts[i]) {
			block(f, inner)
		}
		if l, ok := b.Stmts[i].(*ir.Loop); ok && !l.Region.Directed() && !l.Body.Unordered {
			b.Stmts = slices.Insert(b.Stmts, i+1, followCounter(f, l)...)
			narrowAll(l.Body, l)
		}
	}
}

// cursor returns the variable from outside a loop that a statement adds to, and what it adds; or nil.
func cursor(s ir.Stmt, l *ir.Loop) (*ir.Var, *ir.Expr) {
	if a, ok := s.(*ir.Assign); ok && len(a.Assigns) == 1 && affine.IsInt(a.LHS) && !a.LHS.Var.Quoted && !a.LHS.Var.Within(l) {
		if step, adds := a.Increment(); adds && affine.IsInt(step) {
			return a.LHS.Var, step
		}
	}
	return nil, nil
}

// followCounter writes a loop's cursors in terms of its counter, and returns the statements that move them after it.
func followCounter(f *ir.Func, l *ir.Loop) (after []ir.Stmt) {
	if !l.Straight() || l.Down || !affine.IsInt(l.Counter.Expr()) || !affine.IsInt(l.Start) || !affine.IsInt(l.Last) || l.Last.ReadsMemory() || !f.Invariant(l.Last, l) {
		return nil
	}
	for i := 0; i < len(l.Body.Stmts); i++ {
		v, step := cursor(l.Body.Stmts[i], l)
		others := slices.Delete(slices.Clone(l.Body.Stmts), i, i+1)
		if v == nil || !step.Is("1") || ir.Changes(&ir.Block{Stmts: others}, v) {
			continue
		}
		value := affine.Plain(v.Expr()).Plus(1, affine.Plain(l.Counter.Expr())).Plus(-1, affine.Plain(l.Start))
		for k, s := range others {
			if k == i {
				value = value.Plus(1, affine.Plain(step))
			}
			ir.TransformAll(s, func(e *ir.Expr) *ir.Expr {
				if e.Var == v {
					return value.Expr()
				}
				return e
			})
		}
		steps := affine.Difference(ir.Builtin("max", kind.Int, l.Beyond().Clone(), l.Start.Clone()), l.Start)
		move := ir.Store(v.Expr(), ir.Binary(token.ADD, kind.Int, v.Expr(), steps.Expr()), &l.Base)
		if l.Body.Stmts, move.Tok, after, i = others, token.ADD_ASSIGN, append(after, move), i-1; l.Over != nil {
			l.Keys = []*ir.Var{l.Counter}
		}
	}
	return after
}

// narrowAll narrows for each cursor that a block moves, which is a loop's body or the end of that.
func narrowAll(b *ir.Block, l *ir.Loop) {
	for k := len(b.Stmts) - 1; k >= 0; k-- {
		if inner := narrow(b, l, k); inner != nil {
			narrowAll(inner, l)
			k = len(b.Stmts) - 2
		}
	}
}

// narrow returns a new block for the variables that are defined from the cursor which the k'th statement moves, or nil.
// The statement follows that block, and takes the lengths of its slices from their bounds.
func narrow(b *ir.Block, l *ir.Loop, k int) *ir.Block {
	stmts := b.Stmts
	v, step := cursor(stmts[k], l)
	from := slices.IndexFunc(stmts[:k], func(s ir.Stmt) bool {
		a, ok := s.(*ir.Assign)
		return v != nil && ok && a.Tok == token.DEFINE && a.RHS.Mentions(v)
	})
	if from < 0 {
		return nil
	}
	inner := &ir.Block{Stmts: slices.Delete(slices.Clone(stmts[from:]), k-from, k-from+1)}
	step = affine.Of(step, func(w *ir.Var) *ir.Expr {
		i := slices.IndexFunc(inner.Stmts, func(s ir.Stmt) bool { return slices.Contains(s.Common().Defines, w) })
		if i < 0 || w.Assigned || w.Memory {
			return nil
		} else if a, ok := inner.Stmts[i].(*ir.Assign); ok && !ir.Disturbs(inner, a.RHS) {
			return a.RHS
		}
		return nil
	}).Expr()
	passed := &ir.Block{Stmts: stmts[k+1:]}
	defined := slices.ContainsFunc(inner.Stmts, func(s ir.Stmt) bool { return slices.ContainsFunc(s.Common().Defines, step.Mentions) })
	if defined || step.ReadsMemory() || ir.Disturbs(passed, step) || ir.Uses(passed)[v] > 0 || len(ir.JumpsIn(inner)) > 0 || ir.Changes(inner, v) {
		return nil
	}
	inner.Pos, inner.End = stmts[from].Common().Pos, l.Body.End
	move := ir.Store(v.Expr(), ir.Binary(token.ADD, kind.Int, v.Expr(), step), stmts[k].Common())
	move.Tok, b.Stmts = token.ADD_ASSIGN, slices.Concat(stmts[:from], []ir.Stmt{inner, move})
	return inner
}
