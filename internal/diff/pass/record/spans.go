package record

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// A Span is the elements of a slice that a loop stores to at an index, or with no loop all of them.
// A loop that fills a span, and whose own adjoint does not read it, pushes it at once.
type Span struct {
	slice, index *ir.Expr
	loop         *ir.Loop
}

// fewestInBulk is the shortest loop of a known length that is worth a call of the runtime.
const fewestInBulk = 5

func (s Span) fromZero() bool { return s.index.Var == s.loop.Counter && s.loop.Count() != nil }

func (s Span) whole() bool {
	return s.loop == nil || s.fromZero() && ir.Same(s.loop.Count(), ir.Len(s.slice))
}

// spans chooses those that are pushed before a loop, and adds them to what is safe.
func (r memoryRecorder) spans(l *ir.Loop, safes []safe) []safe {
	if delete(r.Spans, l); !r.shortCuts || l.Last == nil || l.Region != nil || len(ir.JumpsIn(l)) > 0 || l.Counter.Type != kind.Int || short(l) {
		return safes
	}
	for _, s := range l.Body.Stmts {
		a, ok := s.(*ir.Assign)
		if !ok || r.Overwritten[a] || a.LHS.Op != ir.OpIndex || !r.exposed(a, safes) {
			continue
		}
		span := Span{a.LHS.Args[0], a.LHS.Args[1], l}
		if types.AssignableTo(span.slice.Type, types.NewSlice(types.Typ[types.Float64])) && r.f.Portable(span.slice, l) && r.steps(span.index, l) && r.unread(a, l) {
			r.Spans[l], safes = append(r.Spans[l], span), append(safes, safe{Span: span, cells: a.LHS.Cells, from: l.Pos})
		}
	}
	return safes
}

// short reports whether a loop is known to have too few steps for a bulk push, or none.
func short(l *ir.Loop) bool {
	low, high := l.Start.Folded(), l.Beyond().Folded()
	if l.Down {
		low, high = high, low
	}
	return constant.Compare(constant.BinaryOp(high, token.SUB, low), token.LSS, constant.MakeInt64(fewestInBulk))
}

// unread reports whether a loop's adjoint has no use for the values that a store in it overwrites.
// It may need the new ones, if each step reads only its own and nothing overwrites those.
func (r memoryRecorder) unread(a *ir.Assign, l *ir.Loop) bool {
	cells := a.LHS.Cells
	if !r.needed.Within(cells, l.Pos, l.End) {
		return true
	}
	return !r.needed.Within(cells, l.Pos, a.End) && !slices.ContainsFunc(l.Body.Stmts, func(s ir.Stmt) bool {
		other, simple := s.(*ir.Assign)
		if !simple || other != a && other.LHS.InMemory() && other.LHS.Cells.Overlap(cells) {
			return true
		}
		return other.Pos >= a.End && slices.ContainsFunc(ir.Operands(other), func(e *ir.Expr) bool {
			return e.Any(func(n *ir.Expr) bool { return n.Load().Overlap(cells) && !ir.Same(n, a.LHS) })
		})
	})
}

// steps reports whether an index is a loop's counter, give or take a fixed amount.
func (r memoryRecorder) steps(i *ir.Expr, l *ir.Loop) bool {
	if !i.IsSum() {
		return i.Var == l.Counter
	}
	a, b := i.Args[0], i.Args[1]
	return r.steps(a, l) && r.f.Portable(b, l) || i.Tok == token.ADD && r.f.Portable(a, l) && r.steps(b, l)
}

// MoveSpans returns the statements that push a loop's spans with ir.PushFloats, or pop them with ir.PopFloats.
func (p *Plan) MoveSpans(l *ir.Loop, move ir.Helper) (stmts []ir.Stmt) {
	spans := p.Spans[l]
	for _, s := range spans {
		stmts = append(stmts, ir.Run(move.Call(s.elements())))
	}
	if move == ir.PopFloats {
		slices.Reverse(stmts)
	}
	if !slices.ContainsFunc(spans, func(s Span) bool { return !s.whole() }) {
		return stmts
	}
	// If the loop does not run, the bounds mean nothing.
	compare := token.GTR
	if l.Down {
		compare = token.LSS
	}
	for _, s := range stmts {
		s.Common().Origin = l
	}
	return []ir.Stmt{ir.If(ir.Compare(compare, l.Beyond(), l.Start), stmts...)}
}

func (s Span) elements() *ir.Expr {
	if s.whole() {
		return s.slice
	}
	l := s.loop
	low, high := l.Start, l.Beyond()
	if l.Down {
		low, high = l.Last, ir.Binary(token.ADD, l.Counter.Type, l.Start, ir.Int(1))
	}
	if low, high = at(s.index, l.Counter, low), at(s.index, l.Counter, high); low.Is("0") {
		return ir.Slice(s.slice, ir.High, high)
	}
	return ir.Slice(s.slice, ir.Low|ir.High, low, high)
}

// at returns an index for a value of the counter.
func at(index *ir.Expr, counter *ir.Var, value *ir.Expr) *ir.Expr {
	if index.Var == counter {
		return value
	} else if !index.IsSum() {
		return index
	}
	a, b := at(index.Args[0], counter, value), at(index.Args[1], counter, value)
	if index.Tok == token.ADD && b.Is("0") {
		return a
	}
	return ir.Binary(index.Tok, index.Type, a, b)
}
