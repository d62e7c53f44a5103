package ir

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// An Expr is an expression. Its Op says which of the fields mean anything.
type Expr struct {
	Op   Op
	Type types.Type
	Args []*Expr

	Tok      token.Token
	Var      *Var
	Name     string
	Object   types.Object
	TypeArgs []types.Type
	Index    int
	Spread   bool // the last argument is followed by "..."
	Bounds   Bounds
	Parts    []Part
	Helper   Helper
	Func     *Func
	Memory   *Selection

	// These are for a constant.
	Value   constant.Value // if known
	Natural types.Type     // that it would have by itself, if known
	Prec    int            // of its text

	Held      *Var // has its value, so a sweep need not compute it
	Companion *Var // has the cosine, if this is a sine, and so on

	Cells  effects.Cells // what it may be
	Reads  effects.Cells // the memory that a pure call reads
	Active bool
	// Unbounded is set if its adjoint may be infinite.
	Unbounded bool
	// Discrete is set if it turns floats into a value that jumps: an integer, a bool, or a whole number.
	Discrete bool
	// Sums is set for a call of a function that adds or subtracts floats.
	Sums bool
}

// An Op is a kind of expression.
type Op string

// Derivatives pass through these. In the comments a, b and so on are the arguments.
const (
	OpConst     Op = "const"     // Name is its text, or "" for the zero value of its type
	OpLocal     Op = "local"     // Var
	OpGlobal    Op = "global"    // Object, a package-level variable
	OpField     Op = "field"     // a.Object, the Index'th field of a struct, never through a pointer
	OpIndex     Op = "index"     // a[b], of a slice, array or string
	OpDeref     Op = "deref"     // *a
	OpLocated   Op = "located"   // the place a, for where it is rather than for its value
	OpAddress   Op = "address"   // &a, where a is OpLocated
	OpUnary     Op = "unary"     // Tok a
	OpBinary    Op = "binary"    // a Tok b
	OpConvert   Op = "convert"   // Type(a)
	OpIntrinsic Op = "intrinsic" // the Index'th result of Name(a, ...), a function that has a rule
	OpLiteral   Op = "literal"   // a struct or array, with an argument for each of Parts
)

// These are passive. Those that have effects stand only where a statement evaluates them once.
const (
	OpSlice      Op = "slice"      // a[b:c:d], with the Bounds that are present
	OpCollection Op = "collection" // the literal of a slice, as OpLiteral; or of a map, with its keys and values in turn
	OpEntry      Op = "entry"      // a[b], of a map
	OpReceive    Op = "receive"    // <-a
	OpAssert     Op = "assert"     // a.(Type)
	OpBuiltin    Op = "builtin"    // Name(TypeArgs, a, ...); Object is set if it is of package unsafe
	OpFunction   Op = "function"   // Object[TypeArgs], as a value
	OpBound      Op = "bound"      // a.Object, a method as a value
	OpCall       Op = "call"       // Object[TypeArgs](a, ...), where a is the receiver of a method
	OpApply      Op = "apply"      // a(b, ...)
	OpNewOrNil   Op = "newOrNil"   // a(), or nil if a is: what an empty sync.Pool gives
	OpHelper     Op = "helper"     // Helper[TypeArgs](a, ...), a call of the runtime
	OpType       Op = "type"       // Type, as a case of a type switch
	OpVerbatim   Op = "verbatim"   // Name is text that is copied from the source
	OpBlank      Op = "blank"      // _, as a target
)

// Only the sweeps have these.
const (
	OpPush     Op = "push"     // pushes a, of Type
	OpPop      Op = "pop"      // pops a value of Type
	OpWay      Op = "way"      // pops which of Index ways control took through the statement's Origin; for a loop, how many steps
	OpAdjoint  Op = "adjoint"  // the adjoint of the place a, which is OpLocated
	OpShadow   Op = "shadow"   // the slice or pointer that has the adjoints of the memory which a refers to; to its capacity, if Bounds is Max
	OpMath     Op = "math"     // Name(a, ...) or the constant Name, named as an intrinsic is
	OpSlope    Op = "slope"    // Name[TypeArgs](a, ...), of the runtime's package slope
	OpForward  Op = "forward"  // the forward sweep of Func[TypeArgs], called with the tape and a, ...
	OpBackward Op = "backward" // likewise its backward sweep
	OpLambda   Op = "lambda"   // func(b, ...) { return a }, of the signature Type
	OpList     Op = "list"     // the function that lists Memory, whose inputs are a, ...
)

// Bounds says which bounds a slice expression has.
type Bounds int

// The bounds, in their order.
const (
	Low Bounds = 1 << iota
	High
	Max
)

// A Part says where an element of a literal goes: to a field, or if that is nil to an index.
type Part struct {
	Field *types.Var
	Index int
	Keyed bool // the literal says so
}

// Of returns that part of a struct, array or slice.
func (p Part) Of(whole *Expr) *Expr {
	if p.Field != nil {
		return Field(whole, p.Field, p.Index)
	}
	return Index(whole, Int(p.Index))
}

// Const returns a constant that is spelt as one word.
func Const(text string, t types.Type) *Expr {
	return &Expr{Op: OpConst, Type: t, Name: text, Prec: token.HighestPrec}
}

// Zero returns the zero value of a type, for a context that gives it that type.
func Zero(t types.Type) *Expr { return Const("", t) }

// Int returns a constant int.
func Int(i int) *Expr {
	c := Const(strconv.Itoa(i), kind.Int)
	c.Natural, c.Value = c.Type, constant.MakeInt64(int64(i))
	return c
}

// String returns a constant string.
func String(s string) *Expr { return Const(strconv.Quote(s), types.Typ[types.String]) }

// New returns a passive expression that has nothing but arguments.
func New(op Op, t types.Type, args ...*Expr) *Expr { return &Expr{Op: op, Type: t, Args: args} }

// Blank returns the target that discards a value.
func Blank() *Expr { return New(OpBlank, nil) }

// Verbatim returns text that is copied.
func Verbatim(text string, t types.Type) *Expr { return &Expr{Op: OpVerbatim, Type: t, Name: text} }

// Global returns a package-level variable, as a function sees it.
func Global(v *types.Var, scope *effects.Scope) *Expr {
	e := &Expr{Op: OpGlobal, Type: v.Type(), Object: v, Name: v.Name(), Cells: scope.Memory(v)}
	e.Active = effects.HasFloats(e.Type) && e.Cells.Active()
	return e
}

// Unary returns op a.
func Unary(op token.Token, t types.Type, a *Expr) *Expr {
	return &Expr{Op: OpUnary, Tok: op, Type: t, Args: []*Expr{a}, Active: a.Active}
}

// Not returns the negation of a condition.
func Not(cond *Expr) *Expr { return Unary(token.NOT, kind.Bool, cond) }

// Binary returns a op b.
func Binary(op token.Token, t types.Type, a, b *Expr) *Expr {
	e := &Expr{Op: OpBinary, Tok: op, Type: t, Args: []*Expr{a, b}, Active: effects.HasFloats(t) && AnyActive(a, b)}
	e.Discrete = op.Precedence() == token.EQL.Precedence() && (effects.HasFloats(a.Type) || effects.HasFloats(b.Type))
	return e
}

// Compare returns the condition a op b.
func Compare(op token.Token, a, b *Expr) *Expr { return Binary(op, kind.Bool, a, b) }

// Field returns the i'th field of a struct, which is f.
func Field(base *Expr, f *types.Var, i int) *Expr {
	e := &Expr{Op: OpField, Type: f.Type(), Object: f, Name: f.Name(), Index: i, Args: []*Expr{base}, Cells: base.Cells.Field(f.Name())}
	e.Active = base.Active && effects.HasFloats(e.Type) && (len(base.Cells) == 0 || e.Cells.Active())
	return e
}

// Deref returns what a pointer points to.
func Deref(pointer *Expr) *Expr {
	if pointer.Op == OpAddress {
		return pointer.Args[0].Args[0]
	}
	e := &Expr{Op: OpDeref, Type: effects.Core(pointer.Type).(*types.Pointer).Elem(), Args: []*Expr{pointer}, Cells: pointer.Cells.Target()}
	e.Active = effects.HasFloats(e.Type) && e.Cells.Active()
	return e
}

// Index returns base[i].
func Index(base, i *Expr) *Expr {
	e := New(OpIndex, types.Typ[types.Byte], base, i)
	switch u := effects.Core(base.Type).(type) {
	case *types.Pointer:
		return Index(Deref(base), i)
	case *types.Array:
		e.Type, e.Cells, e.Active = u.Elem(), base.Cells, base.Active
	case *types.Slice:
		e.Type, e.Cells = u.Elem(), base.Cells.Target()
		e.Active = effects.HasFloats(e.Type) && e.Cells.Active()
	}
	return e
}

// Located returns a place for where it is, so that its value is not loaded.
func Located(place *Expr) *Expr { return New(OpLocated, place.Type, place) }

// Address returns a pointer to a place.
func Address(place *Expr) *Expr {
	return &Expr{Op: OpAddress, Type: types.NewPointer(place.Type), Args: []*Expr{Located(place)}, Cells: place.Cells.Pointer()}
}

// Builtin returns a call of a built-in function.
func Builtin(name string, t types.Type, args ...*Expr) *Expr {
	return &Expr{Op: OpBuiltin, Name: name, Type: t, Args: args}
}

// Len returns len(e).
func Len(e *Expr) *Expr { return Builtin("len", kind.Int, e) }

// Slice returns a part of a slice, with an argument for each of the bounds.
func Slice(base *Expr, bounds Bounds, args ...*Expr) *Expr {
	return &Expr{Op: OpSlice, Type: base.Type, Bounds: bounds, Args: append([]*Expr{base}, args...), Cells: base.Cells}
}

// Tail returns the last elements of a slice that is as long as another.
func Tail(slice, like, length *Expr) *Expr {
	return Slice(slice, Low, Binary(token.SUB, kind.Int, Len(like), length))
}

// Invoke returns a call of a function, or of a method whose receiver is the first argument.
func Invoke(f *types.Func, typeArgs []types.Type, args []*Expr, spread bool) *Expr {
	return &Expr{Op: OpCall, Object: f, Name: f.Name(), TypeArgs: typeArgs, Args: args, Spread: spread}
}

// AnyActive reports whether any of the expressions is active.
func AnyActive(args ...*Expr) bool {
	return slices.ContainsFunc(args, func(e *Expr) bool { return e.Active })
}
