package diff

import (
	goconstant "go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
)

// An expr is an expression with no effects, which can therefore be written
// again in the backward sweep.
type expr struct {
	kind   kind
	typ    types.Type
	format string // has a %s for each argument; or is the name of a field
	args   []*expr
	op     token.Token
	prec   int              // of a constant
	spelt  types.Type       // that a constant would have by itself, if known
	value  goconstant.Value // of a constant, if known
	v      *variable
	parts  []string // of a literal, the selector or index of each argument

	// These are for an intrinsic.
	function  string
	rule      rule
	companion *variable // that has the cosine, if this is a sine, and so on

	repeated bool      // the backward sweep has asked for its value
	held     *variable // that has its value, if any does
	defining bool      // held gets its value from this very expression

	cells  effects.Cells
	reads  effects.Cells // the memory that a pure call reads
	active bool
	// unbounded is set if its adjoint may be infinite.
	unbounded bool
	// discrete is set if it turns floats into a value that jumps: an integer, a bool, or a whole number.
	discrete bool
	// sums is set for a call of a function that adds or subtracts floats.
	sums   bool
	loaded bool // the backward sweep reads it from memory
}

type kind int

const (
	constant kind = iota
	local
	global
	field // of a struct, never through a pointer
	index // of a slice, array or string
	deref
	located // a place, for its address rather than its value
	addressOf
	unary
	binary
	convert   // between types that hold floats
	intrinsic // a function that has a rule
	literal   // a struct or array
	other     // anything else: no derivative passes through it
)

const (
	unaryPrec   = token.UnaryPrec
	primaryPrec = token.HighestPrec
)

func constantExpr(text string, t types.Type) *expr {
	return &expr{kind: constant, typ: t, format: text, prec: primaryPrec}
}

// folded returns the value of a constant, or of a sum or difference of constants. Any other is unknown.
func (e *expr) folded() goconstant.Value {
	switch {
	case e.value != nil:
		return e.value
	case e.kind == binary && (e.op == token.ADD || e.op == token.SUB):
		return goconstant.BinaryOp(e.args[0].folded(), e.op, e.args[1].folded())
	}
	return goconstant.MakeUnknown()
}

func (v *variable) expr() *expr {
	return &expr{kind: local, typ: v.typ, v: v, cells: v.cells, active: v.active}
}

func otherExpr(t types.Type, format string, args ...*expr) *expr {
	return &expr{kind: other, typ: t, format: format, args: args}
}

// escaped makes text fit to be part of a format.
func escaped(text string) string { return strings.ReplaceAll(text, "%", "%%") }

func slots(n int) string { return strings.TrimSuffix(strings.Repeat("%s, ", n), ", ") }

func anyActive(args ...*expr) bool {
	return slices.ContainsFunc(args, func(e *expr) bool { return e.active })
}

func anyFloats(args ...*expr) bool {
	return slices.ContainsFunc(args, func(e *expr) bool { return effects.HasFloats(e.typ) })
}

func binaryExpr(op token.Token, t types.Type, a, b *expr) *expr {
	e := &expr{kind: binary, op: op, typ: t, args: []*expr{a, b}, active: effects.HasFloats(t) && anyActive(a, b)}
	e.discrete = op.Precedence() == token.EQL.Precedence() && anyFloats(a, b)
	return e
}

func fieldExpr(base *expr, f *types.Var) *expr {
	e := &expr{kind: field, typ: f.Type(), format: f.Name(), args: []*expr{base}, cells: base.cells.Field(f.Name())}
	e.active = base.active && effects.HasFloats(e.typ) && (len(base.cells) == 0 || e.cells.Active())
	return e
}

func derefExpr(pointer *expr) *expr {
	if pointer.kind == addressOf {
		return pointer.args[0].args[0]
	}
	e := &expr{kind: deref, typ: effects.Core(pointer.typ).(*types.Pointer).Elem(), args: []*expr{pointer}, cells: pointer.cells.Target()}
	e.active = effects.HasFloats(e.typ) && e.cells.Active()
	return e
}

func indexExpr(base, i *expr) *expr {
	e := &expr{kind: index, typ: types.Typ[types.Byte], args: []*expr{base, i}}
	switch u := effects.Core(base.typ).(type) {
	case *types.Pointer:
		return indexExpr(derefExpr(base), i)
	case *types.Array:
		e.typ, e.cells, e.active = u.Elem(), base.cells, base.active
	case *types.Slice:
		e.typ, e.cells = u.Elem(), base.cells.Target()
		e.active = effects.HasFloats(e.typ) && e.cells.Active()
	}
	return e
}

func locatedExpr(place *expr) *expr {
	return &expr{kind: located, typ: place.typ, args: []*expr{place}}
}

func addressExpr(place *expr) *expr {
	return &expr{kind: addressOf, typ: types.NewPointer(place.typ), args: []*expr{locatedExpr(place)}, cells: place.cells.Pointer()}
}

func is[T types.Type](t types.Type) bool {
	_, ok := effects.Core(t).(T)
	return ok
}

// whole returns the variable that e is a field or element of, or else e.
func (e *expr) whole() *expr {
	for e.kind == field || e.kind == index && is[*types.Array](e.args[0].typ) {
		e = e.args[0]
	}
	return e
}

// inMemory reports whether e is a variable that has an address, and so a shadow.
func (e *expr) inMemory() bool {
	w := e.whole()
	return w.kind == global || w.kind == deref || w.kind == local && w.v.memory || w.kind == index && is[*types.Slice](w.args[0].typ)
}

// register returns the local variable without an address that e is all or part of, or nil.
func (e *expr) register() *variable {
	if w := e.whole(); w.kind == local && !w.v.memory {
		return w.v
	}
	return nil
}

func (e *expr) isPlace() bool { return e.inMemory() || e.register() != nil }

// addressing returns the values that say where a place is.
func (e *expr) addressing() []*expr {
	switch {
	case e.kind == field:
		return e.args[0].addressing()
	case e.kind == index && is[*types.Array](e.args[0].typ):
		return append(e.args[0].addressing(), e.args[1])
	case e.kind == index || e.kind == deref:
		return slices.Clone(e.args)
	}
	return nil
}

// walk visits e and the values that it is computed from.
func (e *expr) walk(visit func(*expr)) {
	operands := e.args
	switch {
	case e.kind == located:
		operands = e.args[0].addressing()
	case e.inMemory():
		operands = e.addressing()
	case e.held != nil:
		operands = nil
	}
	for _, operand := range operands {
		operand.walk(visit)
	}
	visit(e)
}

// any reports whether some node under e passes a test.
func (e *expr) any(test func(*expr) bool) bool {
	return test(e) || slices.ContainsFunc(e.args, func(arg *expr) bool { return arg.any(test) })
}

func (e *expr) mentions(v *variable) bool { return e.any(func(n *expr) bool { return n.v == v }) }

// loads returns the memory that evaluating e reads.
func (e *expr) loads() effects.Cells {
	var cells effects.Cells
	e.walk(func(n *expr) { cells = append(cells, n.load()...) })
	return cells
}

// load returns the memory that the node itself reads.
func (e *expr) load() effects.Cells {
	if e.inMemory() {
		return e.cells
	}
	return e.reads
}

func (e *expr) readsMemory() (found bool) {
	e.walk(func(n *expr) { found = found || n.inMemory() || len(n.reads) > 0 })
	return found
}

func (e *expr) clone() *expr {
	c := *e
	c.args = slices.Clone(e.args)
	for i, arg := range c.args {
		c.args[i] = arg.clone()
	}
	return &c
}

// with returns a copy of e in which a value stands for a variable.
func (e *expr) with(v *variable, value *expr) *expr {
	if e.v == v {
		return value
	}
	c := *e
	c.args = slices.Clone(e.args)
	for i, arg := range c.args {
		c.args[i] = arg.with(v, value)
	}
	if c.kind == binary && c.op == token.ADD && c.args[1].format == "0" {
		return c.args[0]
	}
	return &c
}

// same reports whether two expressions are written alike.
func same(a, b *expr) bool {
	return a.kind == b.kind && a.op == b.op && a.v == b.v && a.format == b.format && slices.EqualFunc(a.args, b.args, same)
}
