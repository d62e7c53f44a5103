// Package ranges works out which elements of its slices a function touches, so that a checkpoint
// of it can hold those and not the whole slices.
//
// It reads the primal and the plan, and leaves them as they are. A slice of which it is not sure is left out of its result.
package ranges

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/effects"
)

// A Range is the elements from Low up to but not including High. Its bounds may lie outside the slice, or the wrong way round.
// They can be evaluated wherever the slice can, from the function's parameters at its start, and never panic.
type Range struct{ Low, High *ir.Expr }

// A Use is what a function does with a slice that is a parameter, or a field that one leads to.
type Use struct {
	Slice *ir.Expr
	// Touched has all that it reads or writes, and Filled elements that it writes before it reads any. Either may be nil.
	Touched, Filled *Range
}

type finder struct {
	f       *ir.Func
	uses    []*use
	unknown effects.Cells // is touched in some other way
}

type use struct {
	slice      *ir.Expr
	low, high  []affine.Form // the least and the greatest index are among these
	everywhere bool
}

// Run returns the uses of which anything is known.
func Run(f *ir.Func, plan *record.Plan) (uses []Use) {
	w := &finder{f: f}
	if f.Syntax == nil || f.Library != nil || f.HasDirectives() || f.CopiesText() {
		return nil
	}
	ir.Each(f.Body, w.statement)
	for _, u := range w.uses {
		cells := u.slice.Cells.Target()
		found := Use{Slice: u.slice, Filled: w.filled(u.slice, plan)}
		if !u.everywhere && len(cells) > 0 && !cells.Overlap(w.unknown) {
			if low := extreme("min", u.low).Expr(); partial(low) {
				found.Touched = &Range{low, extreme("max", u.high).Plus(1, one).Expr()}
			}
		}
		if found.Touched != nil || found.Filled != nil {
			uses = append(uses, found)
		}
	}
	return uses
}

// partial reports whether the least index depends on an integer parameter. If it does not, the range is most likely the whole slice.
func partial(low *ir.Expr) bool {
	return low.Any(func(n *ir.Expr) bool { return n.Var != nil && effects.IsInteger(n.Type) })
}

func (w *finder) statement(s ir.Stmt) {
	w.unknown = w.unknown.With(ir.Opaque(s))
	ir.EachSlot(s, func(slot **ir.Expr) {
		(*slot).Any(func(e *ir.Expr) bool {
			if e.Op == ir.OpIndex && kind.Is[*types.Slice](e.Args[0].Type) {
				w.element(e)
			} else if e.Op == ir.OpDeref || e.Op == ir.OpGlobal || e.Op == ir.OpLocal && e.Var.Memory {
				w.unknown = w.unknown.With(e.Cells)
			}
			if w.unknown = w.unknown.With(e.Reads); e.Op == ir.OpConvert && kind.Is[*types.Slice](e.Args[0].Type) {
				w.unknown = w.unknown.With(e.Args[0].Cells.Target())
			}
			return false
		})
	})
}

func (w *finder) element(e *ir.Expr) {
	slice, index := e.Args[0], e.Args[1]
	for part := slice; part != nil; {
		if slice = part; part.Op == ir.OpLocal {
			part = affine.Recomputed(part.Var)
		} else if part.Op == ir.OpSlice && part.Args[0].Op != ir.OpLocated {
			if part.Bounds&ir.Low != 0 {
				index = ir.Binary(token.ADD, kind.Int, index, part.Args[1])
			}
			part = part.Args[0]
		} else {
			break
		}
	}
	if !w.isPath(slice) {
		w.unknown = w.unknown.With(e.Cells)
		return
	}
	i := slices.IndexFunc(w.uses, func(u *use) bool { return ir.Same(u.slice, slice) })
	if i < 0 {
		i, w.uses = len(w.uses), append(w.uses, &use{slice: slice})
	}
	u := w.uses[i]
	low, high, known := w.interval(index, slice)
	u.low, u.high, u.everywhere = append(u.low, low), append(u.high, high), u.everywhere || !known
}

// isPath reports whether an expression is a parameter or a field that one leads to, and the function leaves it as it is.
func (w *finder) isPath(e *ir.Expr) bool {
	root := e
	for root.Op == ir.OpField && root.Object.Pkg() == w.f.Package.Types || root.Op == ir.OpDeref {
		root = root.Args[0]
	}
	return root.Var != nil && !root.Var.Memory && root.Var.PassedToBackward() && slices.Contains(w.f.Params, root.Var) &&
		!w.f.Program.Flow.Writes.Within(e.Loads(), w.f.Body.Pos, w.f.Body.End)
}

// filled returns the elements of a slice that a loop stores to, if nothing before it or in it uses that memory otherwise.
func (w *finder) filled(slice *ir.Expr, plan *record.Plan) *Range {
	cells := slice.Cells.Target()
	for _, s := range w.f.Body.Stmts {
		if len(ir.JumpsIn(s)) > 0 || len(cells) == 0 || !kind.Number(effects.Core(slice.Type).(*types.Slice).Elem()) {
			return nil
		}
		touches := 0
		ir.Each(s, func(s ir.Stmt) {
			if ir.Opaque(s).Overlap(cells) {
				touches++
			}
		})
		ir.EachNode(s, func(e *ir.Expr) {
			if e.Load().Overlap(cells) {
				touches++
			}
		})
		if l, ok := s.(*ir.Loop); ok && touches == 1 && l.Last != nil && !l.Region.Directed() && !l.Down && !pushesAny(l, cells, plan) {
			return w.stored(slice, l)
		} else if touches > 0 {
			return nil
		}
	}
	return nil
}

// pushesAny reports whether a loop pushes what it overwrites of some memory, which is to read it.
func pushesAny(l *ir.Loop, cells effects.Cells, plan *record.Plan) bool {
	return len(plan.Spans[l]) > 0 || slices.ContainsFunc(l.Body.Stmts, func(s ir.Stmt) bool {
		a, ok := s.(*ir.Assign)
		return ok && plan.Overwritten[s] && a.LHS.Cells.Overlap(cells)
	})
}

// stored returns the elements of a slice that the steps of a loop surely store to in turn, or nil.
func (w *finder) stored(slice *ir.Expr, l *ir.Loop) *Range {
	for _, s := range l.Body.Stmts {
		if a, ok := s.(*ir.Assign); ok && !a.Implied && a.LHS.Op == ir.OpIndex && ir.Same(a.LHS.Args[0], slice) && a.LHS.Args[1].Var == l.Counter {
			if low, high, known := w.interval(a.LHS.Args[1], slice); known {
				return &Range{low.Expr(), high.Plus(1, one).Expr()}
			}
		}
	}
	return nil
}
