package record

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// This file is about memory. A store must push what it overwrites if an adjoint may have
// needed that. Memory that has been pushed, or is new, is safe: until an adjoint needs
// it again, nothing more is pushed for it.

// A safe is a place, or elements of a slice, that the backward sweep will restore or drop.
type safe struct {
	place *ir.Expr
	Span
	cells effects.Cells
	from  token.Pos
}

// A memoryRecorder follows one function.
type memoryRecorder struct {
	*Plan
	f      *ir.Func
	needed *effects.Events
}

// Memory adds the memory that a function must push or keep, given the backward
// sweeps' reads of memory. It reports whether there is any more.
func (p *Plan) Memory(f *ir.Func, needed *effects.Events) bool {
	p.grown = false
	memoryRecorder{p, f, needed}.block(f.Body, nil)
	return p.grown
}

func (r memoryRecorder) block(b *ir.Block, safes []safe) {
	if b.Region != nil {
		safes = nil
	}
	for i, s := range b.Stmts {
		safes = slices.DeleteFunc(slices.Clone(safes), func(c safe) bool { return !r.lasts(c, s) })
		inner := safes
		switch s := s.(type) {
		case *ir.Assign:
			if r.exposed(s, safes) {
				add(r.Plan, r.Overwritten, ir.Stmt(s))
				if i+1 < len(b.Stmts) && b.Stmts[i+1].Common().Pos >= s.End {
					safes = append(safes, safe{place: s.LHS, cells: s.LHS.Cells, from: s.End})
				}
			}
		case *ir.Keep:
			safes = append(safes, r.keep(s)...)
		case *ir.Fill:
			if cells := s.Dst.Cells.Target(); !s.Implied && r.overwrites(s, cells) && s.Src == nil {
				safes = append(safes, safe{Span: Span{slice: s.Dst}, cells: cells, from: s.Pos})
			}
		case *ir.Grow:
			cells := s.Defines[0].Cells.Target()
			if r.overwrites(s, cells); r.used(cells, s.Pos) {
				add(r.Plan, r.Appended, s)
			}
		case *ir.Call:
			if s.Handwritten != nil {
				r.Around[s] = r.around(s)
			}
		case *ir.Loop:
			if safes, inner = r.spans(s, safes), nil; !s.Region.Directed() {
				inner = safes
			}
		}
		for _, body := range ir.Blocks(s) {
			r.block(body, inner)
		}
	}
}

// overwrites has a statement push the cells that it writes, and reports so, if an adjoint may have needed them.
func (r memoryRecorder) overwrites(s ir.Stmt, cells effects.Cells) bool {
	if r.needed.Before(cells, s.Common().Pos) {
		add(r.Plan, r.Overwritten, s)
	}
	return r.Overwritten[s]
}

// used reports whether the backward sweep uses memory that is allocated at a position.
func (r memoryRecorder) used(cells effects.Cells, pos token.Pos) bool {
	return cells.Tracked() || r.needed.After(cells, pos)
}

// keep decides on an allocation, and returns what is safe after it.
func (r memoryRecorder) keep(k *ir.Keep) []safe {
	cells := k.Reference.Cells.Target()
	if k.Always || r.used(cells, k.Pos) {
		add(r.Plan, r.Kept, k)
	}
	if k.Reference.Op == ir.OpAddress {
		return []safe{{place: ir.Deref(k.Reference), cells: cells, from: k.Pos}}
	} else if kind.Is[*types.Slice](k.Reference.Type) {
		return []safe{{Span: Span{slice: k.Reference}, cells: cells, from: k.Pos}}
	}
	return nil
}

// lasts reports whether something is still safe all through a statement.
func (r memoryRecorder) lasts(c safe, s ir.Stmt) bool {
	end := s.Common().End
	if end <= c.from || r.needed.Within(c.cells, c.from, end) {
		return false
	}
	where := []*ir.Expr{c.slice}
	if c.place != nil {
		where = c.place.Addressing()
	} else if c.loop != nil {
		where = append(where, c.loop.Last)
	}
	return !slices.ContainsFunc(where, func(e *ir.Expr) bool {
		return e.Any(func(n *ir.Expr) bool { return n.Var != nil && ir.Changes(s, n.Var) }) || r.f.Program.Flow.Writes.Within(e.Loads(), c.from, end)
	})
}

// exposed reports whether an assignment overwrites memory that has yet to be pushed.
func (r memoryRecorder) exposed(a *ir.Assign, safes []safe) bool {
	return !a.Fresh && !a.Implied && a.LHS.InMemory() && r.needed.Before(a.LHS.Cells, a.Pos) &&
		!slices.ContainsFunc(safes, func(c safe) bool { return r.shortCuts && c.has(a.LHS) && c.cells.Overlap(a.LHS.Cells) })
}

func (c safe) has(place *ir.Expr) bool {
	if c.place != nil {
		return ir.Same(place, c.place) || place != place.Whole() && c.has(place.Args[0])
	}
	if place = place.Whole(); place.Op != ir.OpIndex {
		return false
	}
	slice, i := place.Args[0], place.Args[1]
	if c.whole() {
		for v := slice.Var; c.slice.Fixed() != nil && v != nil && v != c.slice.Var && v.Def != nil && v.Def.RHS.Suffix() != nil; v = slice.Var {
			slice = v.Def.RHS.Suffix()
		}
		return ir.Same(slice, c.slice)
	}
	// An index is never negative, so it is enough that it ends where the span does.
	return ir.Same(slice, c.slice) && (ir.Same(i, c.index) || c.fromZero() && endsBy(i, c.loop.Last))
}

// endsBy reports whether an index rises with a counter, and is then at most last.
func endsBy(index, last *ir.Expr) bool {
	return affine.IsInt(index) && affine.IsInt(last) && index.Any(func(n *ir.Expr) bool {
		if n.Var == nil || !n.Var.Counter || n.Var.Loop.Down || n.Var.Loop.Last == nil || !affine.IsInt(n.Var.Loop.Last) {
			return false
		}
		times, rest := affine.Of(index, affine.Recomputed).Split(n.Var)
		room, known := affine.Of(last, affine.Recomputed).Plus(-1, rest).Plus(-1, affine.Of(n.Var.Loop.Last, affine.Recomputed)).Value()
		return times == 1 && known && room >= 0
	})
}
