package derive

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/region"
)

// block adds the adjoints of a block's statements. On its way out of the block the forward sweep has pushed
// the variables that are saved, and then how many of its segments it entered, up to the last that has an adjoint.
func (w *deriver) block(b *ir.Block) {
	segments := b.Segments()
	adjoints := make([][]ir.Stmt, len(segments))
	for k, seg := range slices.Backward(segments) {
		adjoints[k] = w.Capture(func() { w.statements(seg.Stmts) })
	}
	for len(adjoints) > 0 && len(adjoints[len(adjoints)-1]) == 0 {
		adjoints = adjoints[:len(adjoints)-1]
	}
	if len(adjoints) == 0 {
		return
	}
	w.On(b, func() {
		entered := w.entered(len(adjoints), segments[0])
		var add func(k int)
		add = func(k int) {
			if w.Add(&ir.Declare{Vars: segments[k].Vars}); k+1 < len(adjoints) {
				w.Add(ir.If(entered(k+1), w.Capture(func() { add(k + 1) })...))
			}
			w.Add(adjoints[k]...)
		}
		add(0)
	})
}

// entered pops how many of some segments were entered, unless that can wait. Its result tests for the k'th.
func (w *deriver) entered(segments int, first ir.Segment) func(k int) *ir.Expr {
	way := ir.Way(kind.Bool, segments)
	if segments > 2 {
		way.Type = kind.Int
	} else if segments == 1 || !slices.ContainsFunc(first.Vars, func(v *ir.Var) bool { return w.plan.Saved[v] }) {
		return func(int) *ir.Expr { return way }
	}
	reached := ir.Scratch("reached", way.Type)
	w.Add(ir.Run(way, reached))
	return func(k int) *ir.Expr {
		if segments == 2 {
			return reached.Expr()
		}
		return ir.Compare(token.GTR, reached.Expr(), ir.Int(k-1))
	}
}

// statements adds the adjoints of statements, last first, each under a comment that quotes its source.
func (w *deriver) statements(stmts []ir.Stmt) {
	quoted := token.NoPos
	for _, s := range slices.Backward(stmts) {
		source := s.Common()
		adjoint := w.Capture(func() { w.On(s, func() { w.statement(s) }) })
		if _, isBlock := s.(*ir.Block); len(adjoint) > 0 && source.Pos.IsValid() && source.Pos != quoted && !isBlock {
			w.Add(&ir.Comment{Base: ir.Base{Pos: source.Pos, End: source.End}})
			quoted = source.Pos
		}
		w.Add(adjoint...)
	}
}

// inside returns the adjoint of a block.
func (w *deriver) inside(b *ir.Block) *ir.Block {
	return &ir.Block{Stmts: w.Capture(func() { w.block(b) })}
}

// scope adds the adjoint of a block that is a statement.
func (w *deriver) scope(b *ir.Block) {
	if inner := w.inside(b); len(inner.Stmts) > 0 {
		if inner.Region = b.Region; b.Region != nil {
			w.Add(&ir.Comment{Text: region.ReachMark})
		}
		w.Add(inner)
	}
}

func (w *deriver) branch(b *ir.Branch) {
	back := &ir.Branch{}
	for i, arm := range b.Arms {
		if inner := w.inside(arm); len(inner.Stmts) > 0 {
			back.Cases, back.Arms = append(back.Cases, []*ir.Expr{ir.Int(i)}), append(back.Arms, inner)
		}
	}
	switch {
	case back.Arms == nil:
		return
	case len(back.Arms) == len(b.Arms) && !w.savesAny(b) && alike(back.Arms):
		w.Add(transfers(back.Arms[0])...)
		return
	case b.Cond == nil:
		back.Tag = ir.Way(kind.Int, len(b.Arms))
		w.Add(back)
		return
	}
	cond := ir.Way(kind.Bool, 2)
	if b.Again {
		cond = b.Cond
	}
	if onlyElse := back.Cases[0][0].Is("1"); onlyElse {
		cond = ir.Not(cond)
	}
	w.Add(&ir.Branch{Cond: cond, Arms: append(back.Arms, &ir.Block{})[:2]})
}

// savesAny reports whether a statement has a variable in it that is pushed at the end of its scope.
func (w *deriver) savesAny(s ir.Stmt) (found bool) {
	ir.Each(s, func(s ir.Stmt) {
		found = found || slices.ContainsFunc(s.Common().Defines, func(v *ir.Var) bool { return w.plan.Saved[v] })
	})
	return found
}

// transfers returns the statements of an arm, if all that it does is to move adjoints between variables from outside it; or nil.
func transfers(arm *ir.Block) (stmts []ir.Stmt) {
	var own []*ir.Var
	for _, s := range arm.Stmts {
		switch s := s.(type) {
		case *ir.Declare:
			own = append(own, s.Vars...)
		case *ir.Exec:
			outer := func(e *ir.Expr) bool {
				return e.Op == ir.OpAdjoint && e.Args[0].Args[0].Register() == e.Args[0].Args[0].Var && e.Args[0].Args[0].Var != nil && !slices.Contains(own, e.Args[0].Args[0].Var)
			}
			if len(s.Targets) != 1 || !outer(s.Targets[0]) || !s.Value.Is("") && !outer(s.Value) {
				return nil
			}
			stmts = append(stmts, s)
		case *ir.Comment:
		default:
			return nil
		}
	}
	return stmts
}

// alike reports whether all the arms of a branch do the same, as where one adds a constant. Then it does not matter which ran.
func alike(arms []*ir.Block) bool {
	first := transfers(arms[0])
	return first != nil && !slices.ContainsFunc(arms[1:], func(arm *ir.Block) bool {
		return !slices.EqualFunc(first, transfers(arm), func(s, t ir.Stmt) bool {
			a, b := s.(*ir.Exec), t.(*ir.Exec)
			return a.Tok == b.Tok && ir.Same(a.Targets[0], b.Targets[0]) && ir.Same(a.Value, b.Value)
		})
	})
}

func (w *deriver) reverse(l *ir.Loop) {
	outer := w.loop
	w.loop = l
	back := &ir.Loop{Body: w.inside(l.Body), Region: l.Region, Counter: l.Counter}
	if w.loop = outer; len(back.Body.Stmts) > 0 {
		if l.Region.FixedPoint() {
			for _, v := range l.Region.Registers {
				back.State = append(back.State, adjoint(v.Expr()))
			}
		} else if l.Region != nil {
			back.Body.Stmts = slices.Insert(back.Body.Stmts, 0, ir.Stmt(&ir.Comment{Text: region.ReachMark}))
		}
		w.Add(back)
	}
	w.Add(w.plan.MoveSpans(l, ir.PopFloats)...)
}
