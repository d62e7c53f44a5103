// Package derive makes a function's backward sweep: the adjoint of each statement, last first, with the pops that a plan calls for.
//
// It leaves the primal as it is, and sets Func.Backward. That tree still says only whose adjoints it means, with
// ir.OpAdjoint and ir.OpShadow. Its scopes start with an ir.Declare, and its loops have no headers.
// Package forward has the other half of each rule, in the same order.
package derive

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/pass/record"
)

// Run makes the backward sweep of f, given what is now known to be pushed and what its callees take.
func Run(f *ir.Func, plan *record.Plan) {
	f.OwnShadows = f.Forked && ir.HasLoop(f.Body)
	w := &deriver{f: f, plan: plan}
	w.block(f.Body)
	var adjoints []*ir.Expr
	for _, v := range f.Gives() {
		adjoints = append(adjoints, v.Adjoint().Expr())
	}
	if adjoints != nil {
		w.Add(&ir.Jump{Tok: token.RETURN, Values: adjoints})
	}
	f.Backward = &ir.Block{Stmts: w.Stmts}
}

type deriver struct {
	ir.Builder
	f    *ir.Func
	plan *record.Plan
	loop *ir.Loop // the innermost around the statement

	finite bool // the statement's adjoint has been found to be finite
	tested bool // a product has been made that allows for its not being so
}

// statement adds the adjoint of a statement. An ir.Exec and an ir.Refresh have none.
func (w *deriver) statement(s ir.Stmt) {
	for _, v := range slices.Backward(w.plan.Before[s]) {
		value := ir.Pop(v.Type)
		if v.Whole != nil {
			value = ir.Tail(v.Whole.Expr(), v.Whole.Expr(), ir.Pop(kind.Int))
		}
		w.Add(ir.Set(v.Expr(), token.ASSIGN, value))
	}
	switch s := s.(type) {
	case *ir.Assign:
		w.assign(s)
	case *ir.Keep:
		if w.plan.Reused(s) {
			w.Call(ir.Free)
		} else if w.plan.Kept[s] {
			w.Call(ir.Release)
		}
	case *ir.Box:
		w.Call(ir.Release)
	case *ir.Fill:
		w.fill(s)
	case *ir.Grow:
		w.grow(s)
	case *ir.Enclose:
		w.enclose(s)
	case *ir.Undoable:
		w.Add(ir.Run(s.Undo))
	case *ir.Call:
		w.call(s)
	case *ir.Jump:
		for i, e := range s.Values {
			if r := w.f.Results[i]; r.Active {
				w.propagate(e, stable(r.Adjoint().Expr()))
			}
		}
	case *ir.Block:
		w.scope(s)
	case *ir.Branch:
		w.branch(s)
	case *ir.Loop:
		w.reverse(s)
	}
}

func adjoint(place *ir.Expr) *ir.Expr { return ir.New(ir.OpAdjoint, place.Type, ir.Located(place)) }

func (w *deriver) assign(a *ir.Assign) {
	if w.plan.Undone[a] {
		w.undo(a)
	}
	if w.plan.Overwritten[a] {
		w.Add(ir.Set(ir.Located(a.LHS), token.ASSIGN, ir.Pop(a.LHS.Type)))
	}
	rhs, adds := a.Increment()
	if !a.LHS.Active || (a.Fresh || adds) && !rhs.Active {
		return
	}
	lhs := adjoint(a.LHS)
	reset := func() {
		if !adds && !a.Fresh {
			w.Add(ir.Set(lhs, token.ASSIGN, ir.Zero(lhs.Type)))
		}
	}
	// The adjoint is read once, and reset, before anything that may be the same variable is added to.
	pass := func(d term) {
		reset()
		w.propagate(rhs, d)
	}
	switch d, v := (term{value: lhs}), a.LHS.Register(); {
	case a.RHS.Unbounded && nonlinear(rhs) && kind.Has(lhs.Type, types.IsFloat) && w.loop != nil && plain(w.loop):
		w.classify(d, pass)
	case !rhs.Active || v != nil && !rhs.Mentions(v) || adds && rhs.IsPlace():
		w.propagate(rhs, stable(lhs))
		reset()
	case kind.Number(lhs.Type) && !nonlinear(rhs):
		w.share(d, pass)
	default:
		w.bind(d, lhs.Type, pass)
	}
}

// undo steps an integer back, or gives a slice back the elements that it has lost at the front.
func (w *deriver) undo(a *ir.Assign) {
	if whole := a.LHS.Var.Whole; whole != nil {
		w.Add(ir.Set(a.LHS, token.ASSIGN, ir.Tail(whole.Expr(), whole.Expr(), ir.Binary(token.ADD, kind.Int, ir.Len(a.LHS), a.RHS.Args[1]))))
		return
	}
	back, byOne := token.SUB_ASSIGN, token.DEC
	if a.RHS.Tok == token.SUB {
		back, byOne = token.ADD_ASSIGN, token.INC
	}
	if step := a.RHS.Args[1]; step.Is("1") {
		w.Add(ir.Set(a.LHS, byOne, nil))
	} else {
		w.Add(ir.Set(a.LHS, back, step))
	}
}

func (w *deriver) fill(s *ir.Fill) {
	if w.plan.Overwritten[s] {
		w.Call(ir.PopSlice, s.Overwritten())
	}
	switch {
	case !s.Dst.Cells.Target().Active():
	case s.Src != nil && s.Src.Cells.Target().Active():
		w.Call(ir.Uncopy, s.Dst, s.Src)
	default:
		w.Call(ir.Unclear, s.Overwritten())
	}
}

func (w *deriver) grow(s *ir.Grow) {
	if w.plan.Appended[s] {
		w.Call(ir.Unappend, s.Old, s.Defines[0].Expr())
	}
	if w.plan.Overwritten[s] {
		w.Call(ir.PopSlice, s.Overwritten())
	}
}

func (w *deriver) enclose(s *ir.Enclose) {
	if s.Starts {
		w.Call(ir.Unsync)
		return
	}
	if len(s.Changing) > 0 {
		w.Call(ir.Forget, s.Defines[0].Expr())
	}
	if s.Target != nil {
		w.Call(ir.Forget, s.Defines[0].Expr())
	}
}
