// Package windows tightens the innermost loops of both sweeps, as Go's compiler does not. Ahead of such a
// loop it evaluates what does not change, cuts from each slice the window of elements that the
// counter runs over, and claims room on the tape. The loop then needs no index arithmetic and no checks.
// A long backward loop of the axpy or the dot kind calls the runtime's vector kernels.
//
// It takes finished sweeps, and changes neither how many bytes they push nor, but for the order of some sums, what they compute.
package windows

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// fewestSteps is the shortest loop of a known length that is worth the work ahead of it.
const fewestSteps = 5

// Run changes both sweeps of a function.
func Run(f *ir.Func) {
	forward, backward := findLoops(f.Forward), findLoops(f.Backward)
	ir.Each(f.Body, func(s ir.Stmt) {
		if primal, ok := s.(*ir.Loop); ok && suits(primal) {
			floats := roomFor(primal, forward[primal], backward[primal])
			if floats == 0 && backward[primal] != nil && countTransfers(backward[primal].loop.Body) > 0 {
				return // Beside the tape's own checks the gain is too small to be worth the longer code.
			}
			forward[primal].tighten(f, primal, floats, false)
			backward[primal].tighten(f, primal, floats, true)
		}
	})
}

// A place is where a loop is in a sweep.
type place struct {
	slot     *ir.Stmt
	loop     *ir.Loop
	inRegion bool
}

// findLoops returns the loops of a sweep that can be tightened, by those of the primal.
func findLoops(sweep *ir.Block) map[*ir.Loop]*place {
	found := map[*ir.Loop]*place{}
	var search func(b *ir.Block, inRegion bool)
	search = func(b *ir.Block, inRegion bool) {
		for i, s := range b.Stmts {
			l, _ := s.(*ir.Loop)
			if l != nil && plain(l) {
				found[l.Origin.(*ir.Loop)] = &place{&b.Stmts[i], l, inRegion}
			}
			for _, inner := range ir.Blocks(s) {
				search(inner, inRegion || inner.Region != nil || l != nil && l.Region.Directed())
			}
		}
	}
	search(sweep, false)
	return found
}

// plain reports whether a loop of a sweep has no copied text, and calls no sweeps and little of the runtime.
func plain(l *ir.Loop) bool {
	plain := true
	ir.EachNode(l.Body, func(e *ir.Expr) {
		plain = plain && !slices.Contains([]ir.Op{ir.OpVerbatim, ir.OpForward, ir.OpBackward, ir.OpApply, ir.OpList}, e.Op) &&
			(e.Op != ir.OpHelper || e.Helper.LooksUp() || e.Helper == ir.Sincos) && !slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return arg.Type == ir.TapeType })
	})
	return plain
}

func suits(l *ir.Loop) bool {
	if !l.Straight() || !affine.IsInt(l.Counter.Expr()) || !affine.IsInt(l.Start) || !affine.IsInt(l.Last) {
		return false
	}
	steps, known := stepsOf(l).Value()
	return !known || steps >= fewestSteps
}

// stepsOf returns how many steps a loop takes, if it takes any.
func stepsOf(l *ir.Loop) affine.Form {
	low, high := bounds(l)
	return affine.Difference(high, low)
}

// bounds returns the counter's least value, and the one after its greatest.
func bounds(l *ir.Loop) (low, high *ir.Expr) {
	if l.Down {
		return l.Last, ir.Binary(token.ADD, kind.Int, l.Start, ir.Int(1))
	}
	return l.Start, l.Beyond()
}

// tighten replaces the loop, if there is one. Each step pushes so many floats to a room, if that is not 0.
func (p *place) tighten(f *ir.Func, primal *ir.Loop, floats int, backward bool) {
	if p == nil {
		return
	}
	t := newTightener(f, primal, p.loop, backward)
	low, high := bounds(primal)
	if t.first = low; floats > 0 {
		t.first = ir.Scratch("from", kind.Int).Expr()
	}
	if t.step = ir.Scratch("k", kind.Int); t.first.Is("0") {
		t.step = primal.Counter
	}
	if t.improve(); floats > 0 {
		*p.slot = t.inRooms(floats, low, high)
		return
	}
	if l := t.vectorised(t.finish()); len(t.ahead) > 0 || !isLoop(l) {
		*p.slot = t.guarded(l, low, high)
	}
}

func isLoop(s ir.Stmt) bool { _, ok := s.(*ir.Loop); return ok }

// guarded returns the loop with what goes ahead of it, which may not be valid unless the loop runs.
func (t *tightener) guarded(loop ir.Stmt, low, high *ir.Expr) ir.Stmt {
	steps := stepsOf(t.primal)
	count := ir.Run(steps.Expr(), t.count)
	stmts := slices.Concat(t.ahead, []ir.Stmt{loop})
	if _, known := steps.Value(); known && high.Constant() {
		return &ir.Block{Stmts: append([]ir.Stmt{count}, stmts...)}
	}
	guard := ir.If(ir.Compare(token.GTR, t.count.Expr(), ir.Int(0)), stmts...)
	if guard.Pos, guard.Init = t.loop.Pos, count; !low.Is("0") { // The difference may overflow if it does not run.
		guard.Init, guard.Cond, guard.Arms[0].Stmts = nil, runs(t.primal), append([]ir.Stmt{count}, stmts...)
	}
	return guard
}

// runs returns the condition that a loop takes a step.
func runs(l *ir.Loop) *ir.Expr {
	if l.Down {
		return ir.Compare(token.LSS, l.Beyond(), l.Start)
	}
	return ir.Compare(token.GTR, l.Beyond(), l.Start)
}

// finish returns the loop, with a header that counts from 0 and without the definitions that it no longer needs.
func (t *tightener) finish() *ir.Loop {
	body, k := &ir.Block{Stmts: slices.Clone(t.body.Stmts)}, t.step
	if k != t.primal.Counter {
		body.Stmts = slices.Insert(body.Stmts, 0, ir.Stmt(ir.Let(t.primal.Counter, ir.Binary(token.ADD, kind.Int, t.first, k.Expr()))))
	}
	for i, s := range slices.Backward(body.Stmts) {
		if v := s.Common().Defines; len(v) == 1 && t.indices[v[0]] != nil && !ir.Reads(body)[v[0]] || i == 0 && k != t.primal.Counter && !ir.Reads(body)[t.primal.Counter] {
			body.Stmts = slices.Delete(body.Stmts, i, i+1)
		}
	}
	l := &ir.Loop{Base: t.loop.Base, Body: body, Header: ir.Header{Keys: []*ir.Var{k}, Over: t.count.Expr()}}
	if t.primal.Down != t.backward {
		l.Header = ir.Header{
			Init: ir.Run(ir.Binary(token.SUB, kind.Int, t.count.Expr(), ir.Int(1)), k),
			Cond: ir.Compare(token.GEQ, k.Expr(), ir.Int(0)), Post: ir.Set(k.Expr(), token.DEC, nil),
		}
	}
	return l
}
