package forward

import (
	"go/token"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// An exit is what a statement that is being built pushes when control leaves it.
type exit struct {
	from ir.Stmt
	push func()
}

// within runs build, in which a jump out of a statement pushes something on its way.
func (w *builder) within(s ir.Stmt, push, build func()) {
	w.exits = append(w.exits, exit{s, push})
	build()
	w.exits = w.exits[:len(w.exits)-1]
}

func (w *builder) jump(j *ir.Jump) {
	for _, e := range slices.Backward(w.exits) {
		// A loop pushes after its end, where a break arrives too.
		if _, isLoop := e.from.(*ir.Loop); isLoop && e.from == j.Target {
			break
		}
		if e.push(); e.from == j.Target {
			break
		}
	}
	values := j.Values
	if j.Tok == token.RETURN && w.f.Library != nil {
		values = []*ir.Expr{w.f.Library}
	}
	w.At(j.Pos, &ir.Jump{Tok: j.Tok, Label: j.Label, Values: values})
}

func truth(b bool) *ir.Expr { return ir.Const(strconv.FormatBool(b), kind.Bool) }

// inside returns the sweep of a block, followed by what atEnd adds if control gets there. On its way
// out it pushes the variables that are saved, and then how many of its segments it has entered.
func (w *builder) inside(b *ir.Block, atEnd func()) *ir.Block {
	segments, reached, ways := b.Segments(), 0, w.needs.Ways[b]
	leave := func() {
		for _, seg := range slices.Backward(segments[:reached+1]) {
			for _, v := range seg.Vars {
				if w.plan.Saved[v] {
					w.pushVariable(nil, v)
				}
			}
		}
		if ways > 2 {
			w.push(b, ir.Int(min(reached, ways-1)))
		} else if ways == 2 {
			w.push(b, truth(reached > 0))
		}
	}
	build := func() {
		for k, seg := range segments {
			reached = k
			for _, s := range seg.Stmts {
				if w.statement(s); ir.Terminates(s) {
					return
				}
			}
		}
		leave()
		atEnd()
	}
	return &ir.Block{Vars: b.Vars, Stmts: w.Capture(func() { w.within(b, leave, build) })}
}

// scope adds a block that is a statement. A region with no backward sweep has nothing to save on, and loses its directive.
func (w *builder) scope(b *ir.Block) {
	inner := w.inside(b, func() {})
	if w.needs.Reversed[b.Region] {
		inner.Region = b.Region
	}
	w.Add(inner)
}

func (w *builder) branch(b *ir.Branch) {
	copied := &ir.Branch{Cond: b.Cond, Tag: b.Tag, ByType: b.ByType, Cases: b.Cases, Label: b.Label}
	for i, arm := range b.Arms {
		leave := func() {
			if w.needs.Ways[b] > 0 && b.Cond != nil {
				w.push(b, truth(i == 0))
			} else if w.needs.Ways[b] > 0 {
				w.push(b, ir.Int(i))
			}
		}
		w.within(b, leave, func() { copied.Arms = append(copied.Arms, w.inside(arm, leave)) })
	}
	w.At(b.Shown(), copied)
}

func (w *builder) loop(l *ir.Loop) {
	copied, leave := &ir.Loop{Base: ir.Base{Origin: l}, Header: l.Header, Label: l.Label}, func() {}
	w.Add(w.plan.MoveSpans(l, ir.PushFloats)...)
	var count []ir.Stmt
	if w.needs.Ways[l] > 0 {
		trips := ir.Scratch("trips", kind.Int)
		count, leave = []ir.Stmt{ir.Set(trips.Expr(), token.INC, nil)}, func() { w.push(l, trips.Expr()) }
		w.Add(ir.Run(ir.Int(0), trips))
	}
	w.within(l, leave, func() { copied.Body = w.inside(l.Body, func() {}) })
	if copied.Body.Stmts = append(count, copied.Body.Stmts...); len(copied.Body.Stmts) == 0 && w.f.Library != nil {
		return // The library does all that this loop of a stand-in would.
	}
	if w.needs.Reversed[l.Region] {
		copied.Region, copied.State = l.Region, append(ir.Exprs(l.Region.Registers), l.Region.Named...)
	}
	if w.At(l.Pos, copied); !ir.Terminates(l) {
		leave()
	}
}
