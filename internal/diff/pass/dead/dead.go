// Package dead lets the replay of a checkpoint pass over its adjoint-dead code: loops whose
// results the backward sweep does not need. The first run has already given them to the caller.
//
// It takes finished sweeps, and puts a test around such loops of the forward sweep. They push
// nothing, so a replay leaves the same bytes on the tape as an inhibited call, and peaks stay exact.
package dead

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// Run changes a function's forward sweep.
func Run(f *ir.Func) {
	if f.Syntax == nil || f.Library != nil || f.HasRegions() || f.CopiesText() || !placed(f) {
		return
	}
	dead := map[ir.Stmt]*writes{}
	ir.Each(f.Forward, func(s ir.Stmt) {
		if l, ok := s.(*ir.Loop); ok {
			if w := writesOf(l); w != nil {
				dead[l.Origin] = w
			}
		}
	})
	ir.Each(f.Body, func(s ir.Stmt) {
		switch a, ok := s.(*ir.Assign); {
		case !ok || !kind.Float(a.LHS.Type) || a.Implied || a.Elided:
		case a.LHS.Register() != nil:
			dead[s] = &writes{vars: []*ir.Var{a.LHS.Register()}}
		case len(a.LHS.Cells) > 0:
			dead[s] = &writes{memory: a.LHS.Cells}
		}
	})
	revive(f, dead)
	if mode := ir.Scratch("dead", kind.Int); guard(f.Forward, dead, mode.Expr()) {
		f.Forward.Stmts = slices.Insert(f.Forward.Stmts, 0, ir.Stmt(ir.Run(ir.DeadCode.Call(), mode)))
	}
}

// placed reports whether the analysis knows all the memory that a function loads and stores.
func placed(f *ir.Func) bool {
	known := true
	ir.EachNode(f.Body, func(e *ir.Expr) { known = known && (!e.InMemory() || len(e.Whole().Cells) > 0) })
	ir.Each(f.Body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Call:
			known = known && s.Handwritten == nil && s.Lookup == nil
		case *ir.Enclose:
			known = known && !s.Starts
		case *ir.Undoable:
			known = false
		}
	})
	return known
}

// The writes of a loop or an assignment are all that later code can see of it.
type writes struct {
	memory effects.Cells
	vars   []*ir.Var
}

// writesOf returns those of a loop of the forward sweep, or nil if it does more than compute numbers.
func writesOf(l *ir.Loop) *writes {
	w, only := &writes{}, !slices.ContainsFunc(ir.JumpsIn(l), func(j *ir.Jump) bool { return j.Tok == token.RETURN || j.Label != "" })
	ir.EachNode(l, func(e *ir.Expr) { only = only && (e.Pure() || e.Op == ir.OpLiteral) })
	ir.EachExec(l, func(s *ir.Exec) {
		only = only && len(s.Overwrites) == 0 && len(s.Targets) > 0
		for _, target := range s.Targets {
			if s.Tok != token.DEFINE && s.Tok != token.VAR && target.InMemory() {
				w.memory, only = w.memory.With(target.Cells), only && len(target.Cells) > 0 && !effects.HasReferences(target.Type)
			}
		}
	})
	ir.Each(l, func(s ir.Stmt) {
		inner, ok := s.(*ir.Loop)
		only = only && (!ok || inner.Over == nil || !kind.Is[*types.Chan](inner.Over.Type) && !kind.Is[*types.Signature](inner.Over.Type))
	})
	defined := ir.Defined(l)
	for v := range ir.Writes(l) {
		if !defined[v] {
			w.vars, only = append(w.vars, v), only && !v.Scratch && !effects.HasReferences(v.Type)
		}
	}
	if !only {
		return nil
	}
	return w
}

// guard puts the test around the outermost dead loops in a block, and reports whether there are any.
func guard(b *ir.Block, dead map[ir.Stmt]*writes, mode *ir.Expr) (found bool) {
	for i, s := range b.Stmts {
		if l, ok := s.(*ir.Loop); ok && dead[l.Origin] != nil {
			b.Stmts[i], found = ir.If(ir.RunsDead.Yields(kind.Bool, mode), l, ir.Run(ir.RanDead.Call(mode))), true
			continue
		}
		for _, inner := range ir.Blocks(s) {
			found = guard(inner, dead, mode) || found
		}
	}
	return found
}
