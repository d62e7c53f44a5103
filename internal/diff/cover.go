package diff

import (
	"fmt"
	goconstant "go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// The to-be-recorded pass for memory. A store must push what it overwrites if an
// adjoint may have needed that. Two things make it cheaper. A loop that fills a
// stretch of a slice, and whose own adjoint does not read it, pushes the stretch at
// once. And memory that has been pushed, or is new, is covered: until an adjoint
// needs it again, nothing more is pushed for it.

// A cover is a place, or elements of a slice, that the backward sweep will restore or drop.
type cover struct {
	place *expr
	span
	cells effects.Cells
	from  token.Pos
}

// A span is the elements of a slice that a loop stores to at an index, or with no loop all of them.
type span struct {
	slice, index *expr
	loop         *loop
}

// fewestInBulk is the shortest loop of a known length that is worth a call of the runtime.
const fewestInBulk = 5

func (f *function) cover(b *block, covers []cover) {
	if b.fragment != nil {
		covers = nil
	}
	for i, s := range b.stmts {
		covers = slices.DeleteFunc(slices.Clone(covers), func(c cover) bool { return !f.lasts(c, s) })
		at, inner := s.common(), covers
		switch s := s.(type) {
		case *assign:
			if !s.fresh && !s.ghost && s.lhs.inMemory() && f.exposed(s, covers) {
				f.g.raise(&s.save)
				if i+1 < len(b.stmts) && b.stmts[i+1].common().pos >= s.end {
					covers = append(covers, cover{place: s.lhs, cells: s.lhs.cells, from: s.end})
				}
			}
		case *keep:
			if s.reference.kind == addressOf {
				covers = append(covers, cover{place: derefExpr(s.reference), cells: s.reference.cells.Target(), from: at.pos})
			} else if is[*types.Slice](s.reference.typ) {
				covers = append(covers, cover{span: span{slice: s.reference}, cells: s.reference.cells.Target(), from: at.pos})
			}
		case *fill:
			if s.src == nil && f.g.needs.Before(s.dst.cells.Target(), s.pos) {
				covers = append(covers, cover{span: span{slice: s.dst}, cells: s.dst.cells.Target(), from: at.pos})
			}
		case *loop:
			if covers, inner = f.coverLoop(s, covers), nil; s.marked == nil {
				inner = covers
			}
		}
		for _, body := range blocksOf(s) {
			f.cover(body, inner)
		}
	}
}

// lasts reports whether a cover still holds all through a statement.
func (f *function) lasts(c cover, s stmt) bool {
	end := s.common().end
	if end <= c.from || f.g.needs.Within(c.cells, c.from, end) {
		return false
	}
	where := []*expr{c.slice}
	if c.place != nil {
		where = c.place.addressing()
	} else if c.loop != nil {
		where = append(where, c.loop.last)
	}
	return !slices.ContainsFunc(where, func(e *expr) bool {
		return e.any(func(n *expr) bool { return n.v != nil && changes(s, n.v) }) || f.g.flow.Writes.Within(e.loads(), c.from, end)
	})
}

// exposed reports whether a store overwrites something that has yet to be pushed.
func (f *function) exposed(a *assign, covers []cover) bool {
	return f.g.needs.Before(a.lhs.cells, a.pos) &&
		!slices.ContainsFunc(covers, func(c cover) bool { return f.g.stable && c.has(a.lhs) && c.cells.Overlap(a.lhs.cells) })
}

func (c cover) has(place *expr) bool {
	if c.place != nil {
		return same(place, c.place) || place != place.whole() && c.has(place.args[0])
	}
	if place = place.whole(); place.kind != index {
		return false
	}
	slice, i := place.args[0], place.args[1]
	if c.whole() {
		for fixedVariable(c.slice) != nil && slice.v != nil && slice.v != c.slice.v && slice.v.def != nil && suffixOf(slice.v.def.rhs) != nil {
			slice = suffixOf(slice.v.def.rhs)
		}
		return same(slice, c.slice)
	}
	// An index is never negative, so it is enough that it ends where the span does.
	return same(slice, c.slice) && (same(i, c.index) ||
		c.fromZero() && i.v != nil && i.v.counter && !i.v.loop.down && i.v.loop.last != nil && same(i.v.loop.last, c.loop.last))
}

func (s span) fromZero() bool { return s.index.v == s.loop.counter && s.loop.count() != nil }

func (s span) whole() bool {
	return s.loop == nil || s.fromZero() && same(s.loop.count(), otherExpr(nil, "len(%s)", s.slice))
}

// coverLoop chooses the spans that are pushed before a loop, and adds their covers.
func (f *function) coverLoop(l *loop, covers []cover) []cover {
	if l.spans = nil; !f.g.stable || l.last == nil || l.marked != nil || len(jumpsIn(l)) > 0 || l.counter.typ != types.Typ[types.Int] {
		return covers
	}
	if l.short() {
		return covers
	}
	for _, s := range l.body.stmts {
		a, ok := s.(*assign)
		if !ok || a.fresh || a.ghost || a.save || a.lhs.kind != index || !f.exposed(a, covers) {
			continue
		}
		slice, i := a.lhs.args[0], a.lhs.args[1]
		if types.AssignableTo(slice.typ, types.NewSlice(types.Typ[types.Float64])) && f.portable(slice, l) && f.steps(i, l) && f.unread(a, l) {
			l.spans = append(l.spans, span{slice, i, l})
			covers = append(covers, cover{span: span{slice, i, l}, cells: a.lhs.cells, from: l.pos})
		}
	}
	return covers
}

// short reports whether a loop is known to have too few steps for a bulk push, or none.
func (l *loop) short() bool {
	low, high := l.start.folded(), l.beyond().folded()
	if l.down {
		low, high = high, low
	}
	return goconstant.Compare(goconstant.BinaryOp(high, token.SUB, low), token.LSS, goconstant.MakeInt64(fewestInBulk))
}

// unread reports whether a loop's adjoint has no use for the values that a store in it overwrites.
// It may need the new ones, if each step reads only its own and nothing overwrites those.
func (f *function) unread(a *assign, l *loop) bool {
	cells := a.lhs.cells
	if !f.g.needs.Within(cells, l.pos, l.end) {
		return true
	}
	return !f.g.needs.Within(cells, l.pos, a.end) && !slices.ContainsFunc(l.body.stmts, func(s stmt) bool {
		other, simple := s.(*assign)
		if !simple || other != a && other.lhs.inMemory() && other.lhs.cells.Overlap(cells) {
			return true
		}
		return other.pos >= a.end && slices.ContainsFunc(other.operands, func(e *expr) bool {
			return e.any(func(n *expr) bool { return n.load().Overlap(cells) && !same(n, a.lhs) })
		})
	})
}

// steps reports whether an index is a loop's counter, give or take a fixed amount.
func (f *function) steps(i *expr, l *loop) bool {
	if i.kind != binary {
		return i.v == l.counter
	}
	a, b := i.args[0], i.args[1]
	return (i.op == token.ADD || i.op == token.SUB) && f.steps(a, l) && f.portable(b, l) || i.op == token.ADD && f.portable(a, l) && f.steps(b, l)
}

// moveSpans spells the pushes or the pops of a loop's spans. If the loop does not run, their bounds mean nothing.
func (l *loop) moveSpans(spans []span, method string, value func(*expr) string) (text string) {
	if len(spans) == 0 {
		return ""
	}
	low, high, compare, runs := l.start, l.beyond(), token.GTR, false
	if l.down {
		low, high, compare = l.last, binaryExpr(token.ADD, l.counter.typ, l.start, intExpr(1)), token.LSS
	}
	for _, s := range spans {
		stretch := s.slice
		if !s.whole() {
			from := s.index.with(l.counter, low)
			if from.format == "0" {
				from = constantExpr("", nil)
			}
			stretch, runs = otherExpr(nil, "%s[%s:%s]", s.slice, from, s.index.with(l.counter, high)), true
		}
		text += fmt.Sprintf("%s(%s)\n", method, value(stretch))
	}
	if runs {
		return fmt.Sprintf("if %s {\n%s}\n", header(value(binaryExpr(compare, types.Typ[types.Bool], l.beyond(), l.start))), text)
	}
	return text
}
