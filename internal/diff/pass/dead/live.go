package dead

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// A liveness has what is read at or after some statement of a function's outermost block.
type liveness struct {
	memory effects.Cells
	vars   map[*ir.Var]bool
}

// revive takes out of dead the statements whose writes may be read: by later code that a replay runs, or by the adjoint of any later code.
func revive(f *ir.Func, dead map[ir.Stmt]*writes) {
	adjointLoads, live := backwardLoads(f), &liveness{vars: ir.Reads(f.Backward)}
	live.memory = adjointLoads[nil]
	for _, outer := range slices.Backward(f.Body.Stmts) {
		live.memory = live.memory.With(adjointLoads[outer])
		for count := -1; count != len(dead); {
			count = len(dead)
			live.statement(outer, dead)
			ir.Each(outer, func(s ir.Stmt) {
				if w := dead[s]; w != nil && (w.memory.Overlap(live.memory) || slices.ContainsFunc(w.vars, func(v *ir.Var) bool { return live.vars[v] })) {
					delete(dead, s)
				}
			})
		}
	}
}

// backwardLoads returns the memory that the adjoint of each statement of the outermost block reads. Nil stands for any of them.
func backwardLoads(f *ir.Func) map[ir.Stmt]effects.Cells {
	outermost, loads := map[ir.Stmt]ir.Stmt{}, map[ir.Stmt]effects.Cells{}
	for _, outer := range f.Body.Stmts {
		ir.Each(outer, func(s ir.Stmt) { outermost[s] = outer })
	}
	ir.Each(f.Backward, func(s ir.Stmt) {
		outer := outermost[s.Common().Origin]
		ir.EachExpr(s, func(e **ir.Expr) { loads[outer] = loads[outer].With((*e).Loads()) })
	})
	return loads
}

// statement adds what a statement of the primal reads in a replay. That drops its results, and may store any value where nothing needs one.
func (l *liveness) statement(s ir.Stmt, dead map[ir.Stmt]*writes) {
	switch s := s.(type) {
	case *ir.Assign:
		l.where(s.LHS)
		l.value(s.RHS, dead[s] == nil)
		return
	case *ir.Jump:
		for _, result := range s.Values {
			l.value(result, false)
		}
		return
	}
	if dead[s] != nil {
		return
	}
	l.memory = l.memory.With(ir.Opaque(s))
	ir.EachSlot(s, func(e **ir.Expr) { l.value(*e, true) })
	for _, b := range ir.Blocks(s) {
		for _, inner := range b.Stmts {
			l.statement(inner, dead)
		}
	}
}

func (l *liveness) where(place *ir.Expr) {
	for _, e := range place.Addressing() {
		l.value(e, true)
	}
}

// value adds what an expression reads. If its value is not needed, that is only what keeps it from panicking.
func (l *liveness) value(e *ir.Expr, needed bool) {
	switch {
	case !needed && e.IsPlace():
		l.where(e)
	case !needed && kind.Float(e.Type) && (e.Op == ir.OpUnary || e.Op == ir.OpBinary || e.Op == ir.OpIntrinsic):
		for _, arg := range e.Args {
			l.value(arg, !kind.Float(arg.Type))
		}
	default:
		e.Any(func(n *ir.Expr) bool {
			l.memory, l.vars[n.Var], l.vars[n.Held] = l.memory.With(n.Load()), true, true
			return false
		})
	}
}
