package ir

import (
	"go/token"
	"go/types"
	"math"
	"slices"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// A Stmt is a statement: one of the types that embed Base.
type Stmt interface{ Common() *Base }

// A Base is what all statements have.
type Base struct {
	Pos, End token.Pos // of the source statement; in a sweep Pos is the line that a panic names, if it is valid
	// Line, if it is valid, is where a statement that has been copied came from. A panic names that.
	Line    token.Pos
	Defines []*Var // for the rest of the block
	Assigns []*Var // the variables without an address that a statement of the primal overwrites whole
	// Origin is the statement of the primal whose values a statement of the backward sweep uses.
	Origin Stmt
}

// Common returns the statement's Base.
func (b *Base) Common() *Base { return b }

// An Exec is one line of Go that has no adjoint. In the primal it runs once, in the forward sweep.
type Exec struct {
	Base
	Targets []*Expr // none if Value only runs
	// Tok is an assignment's operator, or ++ or --. VAR declares the one target with its own type.
	// To add to a struct or an array is to add to each float in it.
	Tok    token.Token
	Value  *Expr // nil for ++ and --
	Panics bool
	// Overwrites is the memory that passive code in the primal may write, and When is its position or effects.Always.
	Overwrites effects.Cells
	When       token.Pos
}

// Run returns the statement that evaluates an expression, and gives its values to new variables if there are any.
func Run(value *Expr, vars ...*Var) *Exec {
	return &Exec{Base: Base{Defines: vars}, Targets: Exprs(vars), Tok: token.DEFINE, Value: value}
}

// Let returns the statement that declares a variable with a value, which takes on the variable's type.
func Let(v *Var, value *Expr) *Exec {
	s := Run(value, v)
	s.Tok = token.VAR
	return s
}

// Set returns the statement target op value.
func Set(target *Expr, op token.Token, value *Expr) *Exec {
	return &Exec{Targets: []*Expr{target}, Tok: op, Value: value}
}

// An Assign gives one place a value.
type Assign struct {
	Base
	LHS, RHS *Expr
	Tok      token.Token // as the source has it; RHS is the whole of the new value
	// Implied is set if another statement makes the store, and this one is there for its adjoint.
	Implied bool
	Fresh   bool // LHS had no value before
	Elided  bool // it only pushes: a library function makes the store later
	Pinned  bool // the value cannot be computed again
	// Invertible is set for an integer that is stepped or a slice that is consumed, and that the backward sweep can step back.
	Invertible bool
}

// Definition returns the statement that declares a variable of the primal, in a stretch of the source.
func Definition(v *Var, value *Expr, pos, end token.Pos) *Assign {
	return &Assign{Base: Base{Pos: pos, End: end, Defines: []*Var{v}}, LHS: v.Expr(), RHS: value, Tok: token.DEFINE, Fresh: true}
}

// Increment returns what is added to LHS, if the statement only adds to it; or else RHS.
func (a *Assign) Increment() (*Expr, bool) {
	e := a.RHS
	switch {
	case !e.IsSum() || a.Fresh || !e.Args[0].IsPlace() || !Same(e.Args[0], a.LHS):
		return e, false
	case e.Tok == token.SUB:
		return Unary(token.SUB, e.Type, e.Args[1]), true
	}
	return e.Args[1], true
}

// A Keep follows an allocation, whose memory the backward sweep may use.
type Keep struct {
	Base
	Reference *Expr // a slice or a pointer
	Always    bool  // the analysis has no cells to tell by
	// Reusable is set for a work array: no reference to it outlives the call, so the tape can provide it.
	Reusable bool
}

// A Box follows the putting of active floats in an interface.
type Box struct {
	Base
	Var  *Var
	Held types.Type
}

// A Fill is copy, or with no source clear.
type Fill struct {
	Base
	Dst, Src *Expr
	Implied  bool // an append makes the copy
}

// Overwritten returns the elements that the statement writes.
func (s *Fill) Overwritten() *Expr {
	if s.Src == nil {
		return s.Dst
	}
	return Copied.Call(s.Dst, s.Src)
}

// A Grow is an append. Implied statements after it stand for the new elements.
type Grow struct {
	Base
	Value      *Expr // the call
	Old, Count *Expr
}

// Overwritten returns the elements of the old array that the statement may write.
func (s *Grow) Overwritten() *Expr { return Spare.Call(s.Old, s.Count) }

// An Enclose makes a function value.
type Enclose struct {
	Base
	Value    *Expr
	Captured []*Expr
	// Changing has the captured values that are, or lead to, memory which may be written during the head's run.
	// Go gives no way to a closure's variables, so the runtime must be told of those that a snapshot may need.
	Changing []*Expr
	// Target has the value's sweeps, if any call looks them up.
	Target *Func
	// Starts is set if it makes no value, but runs the target in a new goroutine.
	Starts bool
}

// An Undoable is a call of the runtime in the forward sweep, and another in the backward sweep.
type Undoable struct {
	Base
	Do, Undo *Expr // Do may be nil
}

// A Refresh pretends to overwrite variables, so that they are pushed there and the
// backward sweep takes their values from the run that was taped, not from an earlier one.
type Refresh struct{ Base }

// A Declare stands at the start of a scope of the backward sweep, for the variables of the primal that were in
// it. It gives them the values that they had at its end, and gives them adjoints, as far as those are used.
type Declare struct {
	Base
	Vars []*Var
}

// A Comment is a line of a sweep. With no text it quotes the source from Pos to End, and the next line takes that position.
type Comment struct {
	Base
	Text string
}

// Operands returns the expressions of a primal's statement that its adjoint may evaluate.
func Operands(s Stmt) []*Expr {
	var list []*Expr
	switch s := s.(type) {
	case *Assign:
		if list = []*Expr{s.RHS}; s.Tok != token.DEFINE {
			list = []*Expr{Located(s.LHS), s.RHS}
		}
	case *Fill:
		list = []*Expr{s.Dst, s.Src}
	case *Grow:
		list = []*Expr{s.Old, s.Count}
	case *Call:
		list = slices.Concat(s.Captured, s.Args, []*Expr{s.Value})
	case *Undoable:
		list = []*Expr{s.Undo}
	case *Jump:
		return s.Values
	case *Branch:
		list = []*Expr{s.Cond}
	case *Loop:
		list = []*Expr{s.Start, s.Step, s.Last}
	}
	return slices.DeleteFunc(list, func(e *Expr) bool { return e == nil })
}

// Push returns the statement that pushes a value.
func Push(value *Expr, t types.Type) *Exec { return Run(New(OpPush, t, value)) }

// Pop returns the value that is on top of the tape.
func Pop(t types.Type) *Expr { return New(OpPop, t) }

// Way returns the pop, as a bool or an int, of which of some ways control took.
func Way(t types.Type, ways int) *Expr { return &Expr{Op: OpWay, Type: t, Index: ways} }

// Steps returns the pop of how many steps a loop took.
func Steps() *Expr { return Way(kind.Int, math.MaxInt) }
