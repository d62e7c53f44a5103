package ir

import (
	"cmp"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// This file has the questions that passes ask of expressions.

// Whole returns the variable that e is a field or element of, or else e.
func (e *Expr) Whole() *Expr {
	for e.Op == OpField || e.OfArray() {
		e = e.Args[0]
	}
	return e
}

// OfArray reports whether e is an element of an array.
func (e *Expr) OfArray() bool { return e.Op == OpIndex && kind.Is[*types.Array](e.Args[0].Type) }

// InMemory reports whether e is a variable that has an address, and so a shadow.
func (e *Expr) InMemory() bool {
	w := e.Whole()
	return w.Op == OpGlobal || w.Op == OpDeref || w.Op == OpLocal && w.Var.Memory || w.Op == OpIndex && kind.Is[*types.Slice](w.Args[0].Type)
}

// Register returns the local variable without an address that e is all or part of, or nil.
func (e *Expr) Register() *Var {
	if w := e.Whole(); w.Op == OpLocal && !w.Var.Memory {
		return w.Var
	}
	return nil
}

// IsPlace reports whether e can be assigned to, and has an adjoint of its own.
func (e *Expr) IsPlace() bool { return e.InMemory() || e.Register() != nil }

// Addressing returns the values that say where a place is.
func (e *Expr) Addressing() []*Expr {
	switch {
	case e.Op == OpField:
		return e.Args[0].Addressing()
	case e.OfArray():
		return append(e.Args[0].Addressing(), e.Args[1])
	case e.Op == OpIndex || e.Op == OpDeref:
		return slices.Clone(e.Args)
	}
	return nil
}

// Walk visits the values that e is computed from, and then e.
func (e *Expr) Walk(visit func(*Expr)) {
	operands := e.Args
	switch {
	case e.Op == OpLocated:
		operands = e.Args[0].Addressing()
	case e.InMemory():
		operands = e.Addressing()
	case e.Held != nil:
		operands = nil
	}
	for _, operand := range operands {
		operand.Walk(visit)
	}
	visit(e)
}

// Any reports whether some node under e passes a test.
func (e *Expr) Any(test func(*Expr) bool) bool {
	return test(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Any(test) })
}

// Mentions reports whether e has the variable in it.
func (e *Expr) Mentions(v *Var) bool { return e.Any(func(n *Expr) bool { return n.Var == v }) }

// eachVar visits the variables that a sweep reads to evaluate e.
func (e *Expr) eachVar(visit func(*Var)) {
	if v := cmp.Or(e.Held, e.Var); v != nil {
		visit(v)
		return
	}
	for _, arg := range e.Args {
		arg.eachVar(visit)
	}
}

// Load returns the memory that the node itself reads.
func (e *Expr) Load() effects.Cells {
	if e.InMemory() {
		return e.Cells
	}
	return e.Reads
}

// Loads returns the memory that evaluating e reads.
func (e *Expr) Loads() (cells effects.Cells) {
	e.Walk(func(n *Expr) { cells = append(cells, n.Load()...) })
	return cells
}

// ReadsMemory reports whether evaluating e reads any memory, even where the analysis has no cells for it.
func (e *Expr) ReadsMemory() (found bool) {
	e.Walk(func(n *Expr) { found = found || n.InMemory() || len(n.Reads) > 0 })
	return found
}

var pure = []Op{
	OpConst, OpLocal, OpGlobal, OpField, OpIndex, OpDeref, OpLocated, OpAddress, OpUnary, OpBinary, OpConvert, OpIntrinsic, OpSlice, OpMath, OpSlope,
}

// Pure reports whether the node itself has no effect, and depends on nothing but its operands and what it loads.
func (e *Expr) Pure() bool {
	measures := e.Op == OpBuiltin && slices.Contains([]string{"len", "cap", "min", "max"}, e.Name) && !kind.Is[*types.Map](e.Args[0].Type) && !kind.Is[*types.Chan](e.Args[0].Type)
	return measures || slices.Contains(pure, e.Op) || e.Op == OpCall && e.Type != nil
}

// Clone returns a deep copy.
func (e *Expr) Clone() *Expr {
	c := *e
	c.Args = make([]*Expr, len(e.Args))
	for i, arg := range e.Args {
		c.Args[i] = arg.Clone()
	}
	return &c
}

// Rewrite returns e with each of the outermost nodes replaced for which replace does not return nil.
// It leaves e as it is, and shares the parts that stay the same.
func (e *Expr) Rewrite(replace func(*Expr) *Expr) *Expr {
	if replacement := replace(e); replacement != nil {
		return replacement
	}
	result := e
	for i, arg := range e.Args {
		if rewritten := arg.Rewrite(replace); rewritten != arg {
			result = result.WithArg(i, rewritten)
		}
	}
	return result
}

// WithArg returns a copy of e with another i'th argument.
func (e *Expr) WithArg(i int, arg *Expr) *Expr {
	c := *e
	c.Args = slices.Clone(e.Args)
	c.Args[i] = arg
	return &c
}

// Same reports whether two expressions are written alike.
func Same(a, b *Expr) bool {
	if a.Op != b.Op || a.Tok != b.Tok || a.Var != b.Var || a.Name != b.Name || a.Helper != b.Helper || a.Bounds != b.Bounds || a.Spread != b.Spread {
		return false
	}
	alike := true
	switch a.Op {
	case OpGlobal, OpFunction, OpCall:
		alike = a.Object.Pkg() == b.Object.Pkg()
	case OpConvert, OpAssert, OpLiteral, OpCollection:
		alike = types.Identical(a.Type, b.Type) && slices.EqualFunc(a.Parts, b.Parts, func(p, q Part) bool { return p.Index == q.Index })
	}
	return alike && slices.EqualFunc(a.TypeArgs, b.TypeArgs, types.Identical) && slices.EqualFunc(a.Args, b.Args, Same)
}

// Is reports whether e is a constant that is spelt so.
func (e *Expr) Is(text string) bool { return e.Op == OpConst && e.Name == text }

// Folded returns the value of a constant, or of a sum or difference of constants. Any other is unknown.
func (e *Expr) Folded() constant.Value {
	switch {
	case e.Value != nil:
		return e.Value
	case e.IsSum():
		return constant.BinaryOp(e.Args[0].Folded(), e.Tok, e.Args[1].Folded())
	}
	return constant.MakeUnknown()
}

// IsSum reports whether e is a sum or a difference.
func (e *Expr) IsSum() bool { return e.Op == OpBinary && (e.Tok == token.ADD || e.Tok == token.SUB) }

// ShortCircuits reports whether e may leave its second operand unevaluated.
func (e *Expr) ShortCircuits() bool { return e.Tok == token.LAND || e.Tok == token.LOR }

// HasSign reports whether e is a constant for which e op 0 holds.
func (e *Expr) HasSign(op token.Token) bool {
	v := e.Folded()
	return (v.Kind() != constant.Complex || op == token.EQL) && v.Kind() != constant.String && constant.Compare(v, op, constant.MakeInt64(0))
}

// Untyped reports whether the type of e may come from its context.
func (e *Expr) Untyped() bool {
	switch e.Op {
	case OpUnary:
		return e.Args[0].Untyped()
	case OpBinary:
		return e.Args[0].Untyped() && (e.Args[1].Untyped() || e.Tok == token.SHL || e.Tok == token.SHR) || e.Tok.Precedence() == token.EQL.Precedence()
	}
	return e.Op == OpConst
}

// HasOddConstant reports whether e has a constant in it that by itself would not be an int, such as 1e3.
func (e *Expr) HasOddConstant() bool {
	return e.Any(func(n *Expr) bool { return n.Natural != nil && !types.Identical(n.Natural, kind.Int) })
}

// Suffix returns s if e is s[n:] for a slice s, and otherwise nil.
func (e *Expr) Suffix() *Expr {
	if e.Op == OpSlice && e.Bounds == Low && e.Args[0].Op != OpLocated && kind.Reference(e.Type) && kind.Alike(e.Type, e.Args[0].Type) {
		return e.Args[0]
	}
	return nil
}

// Fixed returns the variable whose Handle is the reference e, if that never changes; or nil.
func (e *Expr) Fixed() *Var {
	if e.Op == OpAddress {
		return e.Args[0].Args[0].Var
	} else if e.Op == OpLocal && !e.Var.Memory && !e.Var.Assigned {
		return e.Var
	}
	return nil
}

// Hint returns a word of the source to name something after e.
func (e *Expr) Hint() string {
	switch {
	case e.Op == OpLocal:
		return cmp.Or(strings.Trim(e.Var.Name, "0123456789_"), "v")
	case e.Op == OpGlobal, e.Op == OpField:
		return e.Name
	case (e.Op == OpCollection || e.Op == OpBuiltin && e.Name == "make") && kind.Is[*types.Slice](e.Type):
		return "array"
	case e.Op != OpBinary && len(e.Args) > 0:
		return e.Args[0].Hint()
	case e.Type != nil && effects.HasFloats(e.Type):
		return "value"
	}
	return "tmp"
}

// Invariant reports whether an expression has one value all through a loop.
func (f *Func) Invariant(e *Expr, l *Loop) bool {
	return !e.Any(func(n *Expr) bool { return n.Var != nil && (n.Var.Within(l) || Changes(l, n.Var)) }) &&
		!f.Program.Flow.Writes.Within(e.Loads(), l.Pos, l.End)
}

// Portable reports whether an expression in a loop can be written outside it.
func (f *Func) Portable(e *Expr, l *Loop) bool {
	return !e.Any(func(n *Expr) bool { return n.Op == OpIntrinsic }) && f.Invariant(e, l)
}
