package ir

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/external"
)

// A Call is a call of anything but a built-in or a function with a rule. With
// none of Target, Lookup, Handwritten and Rule it is passive, and the forward sweep calls the primal.
type Call struct {
	Base
	Info effects.Call
	At   token.Pos
	Sig  *types.Signature // without the receiver

	Callee   *types.Func
	TypeArgs []types.Type
	Value    *Expr   // or else the function value
	Captured []*Expr // by the literal that the value is known to be
	Args     []*Expr // with the receiver first
	Spread   bool

	Target *Func
	// Instance has the type arguments of the target's sweeps.
	Instance []types.Type
	// Lookup is the signature of the function whose sweeps the runtime finds: by Value, or else by the receiver's type.
	Lookup      *types.Signature
	Handwritten *Handwritten
	Rule        *Rule
}

// HasSweeps reports whether the call is differentiated.
func (c *Call) HasSweeps() bool {
	return c.Target != nil || c.Lookup != nil || c.Handwritten != nil || c.Rule != nil
}

// IsMethod reports whether the first argument is a receiver.
func (c *Call) IsMethod() bool { return c.Callee != nil && c.Callee.Signature().Recv() != nil }

// Primal returns the call as the source has it.
func (c *Call) Primal() *Expr {
	if c.Callee != nil {
		return Invoke(c.Callee, c.TypeArgs, c.Args, c.Spread)
	}
	return &Expr{Op: OpApply, Args: append([]*Expr{c.Value}, c.Args...), Spread: c.Spread}
}

// InvokeHandwritten returns a call of one of the user's sweeps of the callee. The arguments start with any receiver.
func (c *Call) InvokeHandwritten(sweep *types.Func, caller *Func, args []*Expr, spread bool) *Expr {
	at := 0
	if c.IsMethod() {
		at = 1
	}
	return Invoke(sweep, c.TypeArgs, slices.Insert(slices.Clone(args), at, caller.Tape.Expr()), spread)
}

// Sweep returns a call of the callee's sweep, which is OpForward or OpBackward, from a caller.
func (c *Call) Sweep(op Op, caller *Func, args []*Expr) *Expr {
	spread := c.Spread && op == OpForward
	if c.Target != nil {
		return &Expr{Op: op, Func: c.Target, TypeArgs: c.Instance, Args: args, Spread: spread}
	}
	byValue, byMethod := ForwardOfValue, ForwardOfMethod
	if op == OpBackward {
		byValue, byMethod = BackwardOfValue, BackwardOfMethod
	}
	found := byValue.Call(c.Value)
	if c.Value == nil {
		found = byMethod.Call(c.Args[0], String(c.Callee.Name()))
	}
	found.TypeArgs = []types.Type{caller.Program.Uniform(c.Lookup).SweepType(op)}
	return &Expr{Op: OpApply, Args: slices.Concat([]*Expr{found, caller.Tape.Expr()}, args), Spread: spread}
}

// SweepType returns the type of a sweep of a function that captures nothing.
func (f *Func) SweepType(op Op) *types.Signature {
	tape := []types.Type{TapeType}
	if op == OpForward {
		return kind.Signature(append(tape, Types(f.Params)...), Types(f.Results), f.Variadic)
	}
	return kind.Signature(slices.Concat(tape, Types(f.Takes()), Types(f.Seeds())), Types(f.Gives()), false)
}

// A Handwritten is the derivative that the user has written for a call, as two sweeps or as a joint routine.
// Those know nothing of what the generated code around them needs, or overwrites, so memory is saved around them.
type Handwritten struct {
	Binding
	Forward, Backward *types.Func        // a joint routine has no Forward
	Spec              *external.External // or nil
	Uses              []effects.Use      // in glue, all the calls that it may stand for
	// Nonlinear says, for each input of an external, whether the derivative needs its values.
	Nonlinear []bool
	// Unexported has the variables of the user's that it uses, and that some entry point cannot name.
	Unexported []*types.Var
}

// A Binding says what a hand-written backward sweep or joint routine takes and returns.
type Binding struct {
	Slots    []Slot // its parameters after the tape
	Returned []int  // the inputs whose adjoints it returns
}

// A Slot is one such parameter.
type Slot struct {
	Role  Role
	Index int // of an input or result of the primal
	Type  types.Type
}

// A Role is what goes in a slot.
type Role int

// The roles.
const (
	ValueSlot   Role = iota // an input
	AdjointSlot             // an input's adjoint
	SeedSlot                // a result's adjoint
)

// Find returns the position of a slot, or -1.
func (b Binding) Find(role Role, index int) int {
	return slices.IndexFunc(b.Slots, func(s Slot) bool { return s.Role == role && s.Index == index })
}

// A Selection is some of the memory that a call's inputs and package-level variables lead to.
type Selection struct {
	Inputs  []*effects.Place
	Globals []effects.Global
}

// Empty reports whether nothing is selected.
func (s Selection) Empty() bool {
	return len(s.Globals) == 0 && !slices.ContainsFunc(s.Inputs, func(p *effects.Place) bool { return p.Needs(effects.Snapshot) })
}
