// Package forward makes a function's forward sweep: the primal, with the pushes that its backward sweep pops.
//
// It sets Func.Forward, and Var.Indirect for the variables that the tape provides.
// Package derive has the other half of each rule, in the same order.
package forward

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/pass/needs"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/effects"
)

// Run makes the forward sweep of f, once the plan and the needs of the backward sweeps agree.
func Run(f *ir.Func, plan *record.Plan, needs *needs.Needs) {
	w := &builder{f: f, plan: plan, needs: needs, workArrays: map[*ir.Var]bool{}}
	ir.Each(f.Body, func(s ir.Stmt) {
		if k, ok := s.(*ir.Keep); ok && plan.Reused(k) && k.Reference.Op == ir.OpAddress {
			k.Reference.Fixed().Indirect = true
		} else if ok && plan.Reused(k) {
			w.workArrays[k.Reference.Var] = true
		}
	})
	f.Forward = w.inside(f.Body, func() {})
}

type builder struct {
	ir.Builder
	f          *ir.Func
	plan       *record.Plan
	needs      *needs.Needs
	workArrays map[*ir.Var]bool // the slices that the tape provides
	exits      []exit
}

// statement adds a statement, with what it pushes. An ir.Refresh only pushes.
func (w *builder) statement(s ir.Stmt) {
	for _, v := range w.plan.Before[s] {
		w.pushVariable(s, v)
	}
	switch s := s.(type) {
	case *ir.Exec:
		w.exec(s)
	case *ir.Assign:
		w.assign(s)
	case *ir.Keep:
		if keep := w.plan.Kept[s] && !w.plan.Reused(s); keep && kind.Is[*types.Slice](s.Reference.Type) {
			w.Call(ir.KeepSlice, s.Reference)
		} else if keep {
			w.Call(ir.KeepVar, s.Reference)
		}
	case *ir.Box:
		w.Add(ir.Run(ir.BoxValue.Of(s.Held, ir.Address(s.Var.Expr()))))
	case *ir.Fill:
		w.fill(s)
	case *ir.Grow:
		w.grow(s)
	case *ir.Enclose:
		w.enclose(s)
	case *ir.Undoable:
		if s.Do != nil {
			w.At(s.Pos, ir.Run(s.Do, s.Defines...))
		}
	case *ir.Call:
		w.call(s)
	case *ir.Jump:
		w.jump(s)
	case *ir.Block:
		w.scope(s)
	case *ir.Branch:
		w.branch(s)
	case *ir.Loop:
		w.loop(s)
	}
}

// push adds a push for the sake of a statement, or with none of a variable that goes out of scope.
func (w *builder) push(origin ir.Stmt, value *ir.Expr) {
	w.On(origin, func() { w.Add(ir.Push(value, value.Type)) })
}

func (w *builder) pushVariable(origin ir.Stmt, v *ir.Var) {
	if v.Whole != nil {
		w.push(origin, ir.Len(v.Expr()))
	} else {
		w.push(origin, v.Handle())
	}
}

func (w *builder) exec(s *ir.Exec) {
	copied := *s
	copied.Pos = s.Shown()
	if args := s.Value.Args; len(s.Defines) > 0 && w.workArrays[s.Defines[0]] {
		copied.Value = ir.WorkArray.Of(s.Value.Type, args[0], args[len(args)-1])
	}
	w.Add(&copied)
}

func (w *builder) assign(a *ir.Assign) {
	if w.plan.Overwritten[a] {
		w.push(a, a.LHS)
	}
	value, v := a.RHS, a.LHS.Var
	if v != nil && value.Held == v { // This is where the variable gets the value that it holds.
		computed := *value
		value, computed.Held = &computed, nil
	}
	switch {
	case a.Implied || a.Elided:
	case a.Tok == token.DEFINE && v.Indirect:
		w.At(a.Shown(), ir.Run(ir.WorkVar.Of(v.Type, value), v))
	case a.Tok == token.DEFINE:
		w.At(a.Shown(), ir.Let(v, value))
	case a.Tok == token.ASSIGN:
		w.At(a.Shown(), ir.Set(a.LHS, a.Tok, value))
	case a.Tok == token.INC || a.Tok == token.DEC:
		w.At(a.Shown(), ir.Set(a.LHS, a.Tok, nil))
	default:
		w.At(a.Shown(), ir.Set(a.LHS, a.Tok, value.Args[1]))
	}
}

func (w *builder) fill(s *ir.Fill) {
	if w.plan.Overwritten[s] {
		w.Call(ir.PushSlice, s.Overwritten())
	}
	if s.Src == nil {
		w.At(s.Pos, ir.Run(ir.Builtin("clear", nil, s.Dst)))
	} else if !s.Implied {
		w.At(s.Pos, ir.Run(ir.Builtin("copy", kind.Int, s.Dst, s.Src), s.Defines...))
	}
}

func (w *builder) grow(s *ir.Grow) {
	if w.plan.Overwritten[s] {
		w.Call(ir.PushSlice, s.Overwritten())
	}
	if w.At(s.Pos, ir.Run(s.Value, s.Defines...)); w.plan.Appended[s] {
		w.Call(ir.Appended, s.Old, s.Defines[0].Expr())
	}
}

func (w *builder) enclose(s *ir.Enclose) {
	if s.Starts {
		w.At(s.Pos, ir.Run(ir.Go.Call(ir.Const(strconv.FormatBool(w.f.Program.PacksFloat32s), kind.Bool), w.adapter(s, ir.OpForward), w.adapter(s, ir.OpBackward))))
		return
	}
	value := s.Defines[0].Expr()
	if w.At(s.Pos, ir.Run(s.Value, s.Defines...)); len(s.Changing) > 0 {
		w.Call(ir.Captures, append([]*ir.Expr{value}, s.Changing...)...)
	}
	if s.Target != nil {
		w.Call(ir.Closure, value, w.adapter(s, ir.OpForward), w.adapter(s, ir.OpBackward))
	}
}

// adapter returns a literal that calls one of a closure's sweeps with the values that it captures.
func (w *builder) adapter(s *ir.Enclose, sweep ir.Op) *ir.Expr {
	primal := kind.Signature(nil, nil, false)
	if !s.Starts {
		primal = effects.Core(s.Value.Type).(*types.Signature)
	}
	sig := w.f.Program.Uniform(primal).SweepType(sweep)
	call := &ir.Expr{Op: sweep, Func: s.Target, TypeArgs: kind.Arguments(s.Target.Generics), Spread: sig.Variadic()}
	for i, captured := range s.Captured {
		if sweep == ir.OpForward || slices.Contains(s.Target.Reads, s.Target.Captured[i]) {
			call.Args = append(call.Args, captured)
		}
	}
	lambda := ir.New(ir.OpLambda, sig, call, w.f.Tape.Expr())
	for _, t := range kind.Of(sig.Params())[1:] {
		param := ir.Scratch("arg", t)
		lambda.Args, call.Args = append(lambda.Args, param.Expr()), append(call.Args, param.Expr())
	}
	return lambda
}
