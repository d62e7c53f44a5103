package diff

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// The pass that chooses what the backward sweep computes again rather than
// popping: indices, copies of elements, short formulas, conditions, the ends of loops,
// and integers that are stepped in a loop.

// largestRecomputed bounds the nodes of an expression that is computed again.
const largestRecomputed = 24

func (f *function) plan(b *block, in *loop) {
	for i, s := range b.stmts {
		switch s := s.(type) {
		case *assign:
			if s.op == token.DEFINE && f.recomputable(s, b, b.stmts[i+1:]) {
				s.lhs.v.def = s
			}
			step, steps := s.increment()
			s.invertible = steps && len(s.assigns) == 1 && effects.IsInteger(s.lhs.typ) && in != s.lhs.v.loop && f.costless(step, s.pos)
		case *branch:
			s.again = s.cond != nil && f.costless(s.cond, s.pos)
		case *loop:
			if s.last != nil && (!f.invariant(s.last, s) || fragile(s.last) || slices.ContainsFunc(jumpsIn(s), func(j *jump) bool { return j.target != s || j.tok == token.BREAK })) {
				s.last = nil
			}
		}
		eachBlock(s, in, f.plan)
	}
}

// recomputable reports whether a definition gives the same value at the end of
// its block, and is cheaper to evaluate there than to push.
func (f *function) recomputable(a *assign, b *block, rest []stmt) bool {
	v, from := a.lhs.v, a.pos
	if b.unordered {
		from = b.pos
	}
	if v.assigned || v.memory || a.pinned || fragile(a.rhs) || f.g.flow.Writes.Within(a.rhs.loads(), from, b.end) {
		return false
	}
	nodes, costly := 0, map[*variable]bool{}
	unfit := a.rhs.any(func(n *expr) bool {
		if nodes++; n.v != nil && n.v.def == nil && !n.v.counter && !n.v.given() && (v.loop == nil || n.v.within(v.loop) || changes(v.loop, n.v)) {
			costly[n.v] = true
		}
		return n.kind == intrinsic || n.op == token.LAND || n.op == token.LOR ||
			n.v != nil && slices.ContainsFunc(rest, func(s stmt) bool { return changes(s, n.v) })
	})
	// An index or a reference that is pushed often serves several others.
	return !unfit && nodes <= largestRecomputed && (len(costly) == 0 || len(costly) == 1 && (!effects.HasFloats(v.typ) || a.rhs.isPlace()))
}

// costless reports whether the backward sweep can evaluate an expression with nothing pushed for it.
func (f *function) costless(e *expr, pos token.Pos) bool {
	return !fragile(e) && !f.g.flow.Writes.After(e.loads(), pos) && !e.any(func(n *expr) bool {
		switch v := n.v; {
		case v == nil:
			return n.kind == intrinsic
		case v.def != nil:
			return !f.costless(v.def.rhs, pos)
		default:
			return !v.counter && (!v.given() || effects.HasFloats(v.typ))
		}
	})
}
