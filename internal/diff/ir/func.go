// Package ir is the differentiator's intermediate representation: typed trees for a
// primal function and for both its sweeps.
//
// Expressions have no effects, so the backward sweep can evaluate any of them again.
// Calls and allocations are statements of their own, and an assignment has one target.
// The primal uses every kind of statement but Declare and Comment. The sweeps are
// plainer: besides control flow they have only Exec, which is one line of Go.
// A sweep shares the nodes of the primal's expressions, and must not change them.
//
// Func.Print prints the trees for people, and Check says whether they are well formed.
package ir

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Program is the functions that need sweeps. Callers mostly come before their callees.
type Program struct {
	Flow  *effects.Flow
	Funcs []*Func
	Heads []*Func
	// Inlined has those that need none any more, since every call of them has been inlined.
	Inlined []*Func
	// EveryAdjoint is set if generic code calls a function value. It must agree with other code on the type
	// of that value's sweeps, and cannot tell whether a type parameter holds floats. So then all types count.
	EveryAdjoint bool
	// PacksFloat32s is set if the size of an active variable may not tell the width of its floats.
	PacksFloat32s bool
	// Forks is set if any sweep starts a goroutine.
	Forks bool
}

// A Func is a declared function, a literal, or glue that has no source, with its sweeps.
type Func struct {
	Program *Program
	Package *packages.Package // that its sweeps are written in
	Syntax  ast.Node          // nil for glue
	Scope   *effects.Scope    // nil for glue
	About   string            // for comments
	// Standard is set for a function of the standard library.
	Standard bool

	ForwardName, BackwardName string
	// Primal is the function that an untaped run calls; or a dot and a name, for a method of the first argument.
	Primal   string
	Method   bool // the sweeps are methods of the first parameter
	Generics []*types.TypeParam
	Tape     *Var
	Captured []*Var // they come before the parameters
	Params   []*Var
	Variadic bool
	// Results stand for the values that are returned. Named has the variables of the source, if it names its results.
	Results, Named []*Var
	// Uniform is set if callers know only its type, so its backward sweep takes and returns all that the type allows.
	Uniform bool
	// Library, for a stand-in, is the call that gives the library's own result, to the bit.
	Library *Expr

	Body, Forward, Backward *Block
	Fused                   *Fused // of some heads
	// Reads has the inputs whose values the backward sweep reads, and must be given.
	Reads []*Var
	// Forked is set if a goroutine that a sweep starts may run it.
	Forked bool
	// OwnShadows is set if its backward sweep looks up all its shadows itself, for that reason.
	OwnShadows bool
	// Shadowed has the parameters whose shadows it is given, so that it need not look them up.
	Shadowed []*Var
}

// A Fused is the two sweeps of a function as the parts of one, which looks up no shadows.
type Fused struct {
	Forward, Backward *Block
	Results, Slots    []*Var // they take what the forward sweep returns, and what it pushes
	// Shadowed has the parameters whose adjoints it is given, and Lengths the least length that some of them must have.
	Shadowed []*Var
	Lengths  map[*Var]int
	Full     bool // or they must have no capacity beyond their lengths
	Taped    bool // it uses the tape
}

// Turn is the label between the parts.
const Turn = "theTurn"

// TapeType is the type of the runtime's tape, which the program itself need not import.
var TapeType = types.NewPointer(types.NewNamed(types.NewTypeName(token.NoPos, types.NewPackage(sweep.Runtime, "ad"), "Tape", nil), types.NewStruct(nil, nil), nil))

// WordType is that of the place of a float on the tape.
var WordType = types.NewNamed(types.NewTypeName(token.NoPos, types.NewPackage(sweep.Gen, "gen"), "Word", nil), types.NewStruct(nil, nil), nil)

// Inputs returns the parameters of the forward sweep, after the tape.
func (f *Func) Inputs() []*Var { return slices.Concat(f.Captured, f.Params) }

// Callees returns the functions whose sweeps its primal calls or registers.
func (f *Func) Callees() (callees []*Func) {
	Each(f.Body, func(s Stmt) {
		if c, ok := s.(*Call); ok && c.Target != nil {
			callees = append(callees, c.Target)
		} else if e, ok := s.(*Enclose); ok && e.Target != nil {
			callees = append(callees, e.Target)
		}
	})
	return callees
}

// Called returns in how many places each function is among the Callees of another.
func (p *Program) Called() map[*Func]int {
	called := map[*Func]int{}
	for _, f := range p.Funcs {
		for _, callee := range f.Callees() {
			called[callee]++
		}
	}
	return called
}

// Takes returns the inputs that are parameters of the backward sweep. It may not read them all.
func (f *Func) Takes() []*Var {
	return slices.DeleteFunc(f.Inputs(), func(v *Var) bool {
		always := f.Uniform && !slices.Contains(f.Captured, v) || f.Method && v == f.Params[0]
		return !always && !slices.Contains(f.Reads, v)
	})
}

// TakesShadow reports whether the backward sweep is given the shadow of a variable, if it needs that.
// Callers that know only its type cannot give any, and an entry point would gain nothing. A goroutine is better off looking up just a part.
func (f *Func) TakesShadow(v *Var) bool {
	return v.PassedToBackward() && !v.Memory && slices.Contains(f.Params, v) && !f.Uniform && !f.OwnShadows && !slices.Contains(f.Program.Heads, f)
}

// Shadows returns the parameters whose shadows follow those that the backward sweep takes.
func (f *Func) Shadows() []*Var {
	return slices.DeleteFunc(slices.Clone(f.Params), func(v *Var) bool { return !slices.Contains(f.Shadowed, v) })
}

// Seeds returns the results whose adjoints the backward sweep is given.
func (f *Func) Seeds() []*Var { return f.differentiated(f.Results) }

// Gives returns the parameters whose adjoints the backward sweep returns.
func (f *Func) Gives() []*Var { return f.differentiated(f.Params) }

func (f *Func) differentiated(vars []*Var) []*Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v *Var) bool {
		return !v.Active && (!f.Uniform || !f.Program.EveryAdjoint && !effects.HasFloats(v.Type))
	})
}

// Uniform returns a function with no body, whose sweeps have the form that those of any function with the signature have.
func (p *Program) Uniform(sig *types.Signature) *Func {
	f := &Func{Program: p, Uniform: true, Variadic: sig.Variadic()}
	for v := range sig.Params().Variables() {
		f.Params = append(f.Params, &Var{Type: v.Type(), Param: true})
	}
	for v := range sig.Results().Variables() {
		f.Results = append(f.Results, &Var{Type: v.Type()})
	}
	return f
}

// A Var is a local variable.
type Var struct {
	Name string
	// Temp is set if a pass has made it. Then its name is only a wish, which the emitter may number.
	Temp   bool
	Object *types.Var // if the source declares it
	Type   types.Type
	Cells  effects.Cells
	Loop   *Loop // the innermost around its declaration

	Active   bool
	Memory   bool // it has an address, and the backward sweep has a pointer to it
	Indirect bool // and so has the forward sweep
	Assigned bool // after its declaration
	Param    bool
	Counter  bool // of a loop, which is reversed with it
	Quoted   bool // verbatim text uses it
	Cut      bool // it is a slice whose shadow is cut, perhaps beyond its length

	Def   *Assign // its definition, if the backward sweep is to compute it again
	Whole *Var    // its first value, if it is a slice that only loses elements at the front

	// Scratch is set if it is not the primal's, but belongs to one sweep.
	Scratch bool
	// ShadowOf is the variable that it is the shadow of, if any.
	ShadowOf        *Var
	AdjointOf       *Var // likewise
	adjoint, shadow *Var
}

// Temporary returns a new variable of the primal, which can take the value of e.
func Temporary(name string, e *Expr) *Var {
	return &Var{Name: name, Temp: true, Type: types.Default(e.Type), Cells: e.Cells, Active: e.Active}
}

// Scratch returns a new variable for one sweep.
func Scratch(name string, t types.Type) *Var {
	return &Var{Name: name, Temp: true, Type: t, Scratch: true}
}

// Adjoint returns the variable of the backward sweep that has the adjoint of v, which has no address.
func (v *Var) Adjoint() *Var {
	if v.adjoint == nil {
		v.adjoint = Scratch(strings.TrimPrefix(v.Name, "_")+"b", v.Type)
		v.adjoint.AdjointOf = v
	}
	return v.adjoint
}

// Shadow returns the variable of the backward sweep that has the shadow of v.Handle(), which never changes.
func (v *Var) Shadow() *Var {
	if v.shadow == nil {
		v.shadow = Scratch(v.Name+"b", v.Handle().Type)
		v.shadow.ShadowOf = v
	}
	return v.shadow
}

// Handle returns what stands for v on the tape and in a closure: its address if it has one, and otherwise its value.
func (v *Var) Handle() *Expr {
	if v.Memory {
		return Address(v.Expr())
	}
	return v.Expr()
}

// PassedToBackward reports whether the backward sweep takes v as a parameter, if it needs it.
func (v *Var) PassedToBackward() bool { return v.Param && (v.Indirect || !v.Memory && !v.Assigned) }

// Recoverable reports whether the backward sweep can have the value of v with nothing pushed for it.
func (v *Var) Recoverable() bool { return v.Def != nil || v.Counter || v.PassedToBackward() }

// Within reports whether each iteration of a loop has its own v.
func (v *Var) Within(l *Loop) bool {
	inner := v.Loop
	for inner != nil && inner != l {
		inner = inner.Outer
	}
	return inner == l
}

// Expr returns a new expression for v.
func (v *Var) Expr() *Expr {
	return &Expr{Op: OpLocal, Type: v.Type, Var: v, Cells: v.Cells, Active: v.Active}
}

// Exprs returns an expression for each variable.
func Exprs(vars []*Var) []*Expr {
	exprs := make([]*Expr, len(vars))
	for i, v := range vars {
		exprs[i] = v.Expr()
	}
	return exprs
}

// Types returns the type of each variable.
func Types(vars []*Var) []types.Type {
	list := make([]types.Type, len(vars))
	for i, v := range vars {
		list[i] = v.Type
	}
	return list
}

// Adjoints returns the adjoint of each variable.
func Adjoints(vars []*Var) []*Var {
	adjoints := make([]*Var, len(vars))
	for i, v := range vars {
		adjoints[i] = v.Adjoint()
	}
	return adjoints
}
