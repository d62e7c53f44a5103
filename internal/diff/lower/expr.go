package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/spell"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// discard asks for none of an expression's values.
const discard = 0

// values lowers an expression for n values: a call, or one that also yields a bool.
func (l *lowerer) values(e ast.Expr, n int) []*ir.Expr {
	if values := l.evaluated(ast.Unparen(e)); values != nil {
		return values
	}
	l.orderOperands(e)
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return l.call(e, n == discard)
	case *ast.TypeAssertExpr:
		return l.assertion(e.Pos(), l.expr(e.X), l.Info.TypeOf(e.Type), l.scope.Value(e), n)
	case *ast.IndexExpr:
		m := effects.Core(l.Info.TypeOf(e.X)).(*types.Map)
		return l.readEntry(l.entry(e, m), n)
	default:
		from := l.expr(e.(*ast.UnaryExpr).X)
		if l.interleaved() {
			return l.receive(from)[:n]
		}
		received := ir.New(ir.OpReceive, effects.Core(from.Type).(*types.Chan).Elem(), from)
		if received.Cells = from.Cells.Entries(); received.Cells.Active() {
			l.Refuse(e.Pos(), refuse.Channel)
		}
		return l.evaluate(received, n)
	}
}

// evaluate runs something that cannot be run again, for its value and, if n is 2, its bool.
func (l *lowerer) evaluate(e *ir.Expr, n int) []*ir.Expr {
	var vars []*ir.Var
	if n > 0 {
		vars = append(vars, l.result(e.Hint(), e))
	}
	if n > 1 {
		vars = append(vars, l.result("ok", ir.Zero(kind.Bool)))
	}
	l.emit(ir.Run(e, vars...))
	return ir.Exprs(vars)
}

func (l *lowerer) assertion(pos token.Pos, iface *ir.Expr, t types.Type, cells effects.Cells, n int) []*ir.Expr {
	asserted := ir.New(ir.OpAssert, t, iface)
	if asserted.Cells = cells; n == 2 {
		asserted.Cells = slices.Concat(cells, cells.Field("0"))
	}
	if !effects.HasReferences(iface.Type) && !kind.Interface(t) && asserted.Cells.All().Active() {
		l.Refuse(pos, refuse.InError)
	}
	if !effects.HasFloats(t) || !asserted.Cells.Active() {
		return l.evaluate(asserted, n)
	}
	values := l.evaluate(asserted, n)
	l.receiveAdjoint(values[0], unboxed(iface.Clone(), t))
	return values
}

// expr lowers an expression that has one value.
func (l *lowerer) expr(e ast.Expr) *ir.Expr {
	e = ast.Unparen(e)
	if values := l.evaluated(e); values != nil {
		return values[0]
	} else if tv := l.Info.Types[e]; tv.Value != nil || tv.IsNil() {
		return l.constant(e, tv)
	}
	l.orderOperands(e)
	result := l.nonconstant(e)
	// The values that reach this very point say more than all those of a variable.
	if cells := l.scope.Value(e); len(cells) > 0 && !result.InMemory() && (!result.IsPlace() || !effects.HasFloats(result.Type)) {
		result.Cells = cells
	}
	return l.isolate(result)
}

func (l *lowerer) constant(e ast.Expr, tv types.TypeAndValue) *ir.Expr {
	c := ir.Const("", tv.Type)
	if c.Value = tv.Value; len(l.FreeIn(e)) > 0 { // as in len(array), whose operand the backward sweep may not have
		c.Name = l.Type(types.Default(tv.Type)) + "(" + spell.Exact(tv.Value) + ")"
		if c.Natural = types.Default(tv.Type); c.Natural == kind.Int {
			c.Name = spell.Exact(tv.Value)
		}
		return c
	}
	c.Name = l.Text(e)
	switch e := e.(type) {
	case *ast.BinaryExpr:
		c.Prec = e.Op.Precedence()
	case *ast.UnaryExpr:
		c.Prec = token.UnaryPrec
	case *ast.BasicLit:
		c.Natural = types.Typ[map[token.Token]types.BasicKind{
			token.INT: types.Int, token.FLOAT: types.Float64, token.IMAG: types.Complex128, token.CHAR: types.Rune, token.STRING: types.String,
		}[e.Kind]]
	}
	if c.Natural == nil && !tv.IsNil() {
		own := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		if types.CheckExpr(l.prog.Fset, l.Package.Types, e.Pos(), e, own) == nil {
			c.Natural = types.Default(own.TypeOf(e))
		} else {
			c.Natural = types.Typ[types.Invalid]
		}
	}
	return c
}

func (l *lowerer) nonconstant(e ast.Expr) *ir.Expr {
	t := l.Info.TypeOf(e)
	if name := openInstance(l.Info, e); name != nil {
		return l.instanceValue(name)
	}
	switch e := e.(type) {
	case *ast.Ident:
		return l.object(l.Info.Uses[e], t)
	case *ast.SelectorExpr:
		return l.selector(e)
	case *ast.StarExpr:
		return ir.Deref(l.expr(e.X))
	case *ast.IndexExpr:
		if kind.Is[*types.Map](l.Info.TypeOf(e.X)) {
			return l.values(e, 1)[0]
		} else if !kind.Is[*types.Signature](l.Info.TypeOf(e.X)) {
			return ir.Index(l.aggregate(e.X), l.expr(e.Index))
		}
	case *ast.SliceExpr:
		return l.slice(e)
	case *ast.UnaryExpr:
		return l.unary(e)
	case *ast.BinaryExpr:
		return l.binary(e)
	case *ast.CompositeLit:
		return l.composite(e)
	case *ast.FuncLit:
		return l.literal(e)
	case *ast.CallExpr, *ast.TypeAssertExpr:
		return l.values(e, 1)[0]
	}
	return ir.Verbatim(l.Text(e), t) // an instance of a generic function
}

// object lowers a variable, or a function that has the type t there.
func (l *lowerer) object(obj types.Object, t types.Type) *ir.Expr {
	v, isVariable := obj.(*types.Var)
	if isVariable && syntax.IsLocal(v) {
		return l.Variables[v].Expr()
	}
	// Spelling it now refuses what cannot be named, along with the other faults.
	if l.Object(obj); isVariable {
		return ir.Global(v, l.scope)
	}
	return &ir.Expr{Op: ir.OpFunction, Type: t, Object: obj, Name: obj.Name()}
}

// aggregate lowers something to select from. The parts of a value that is not a variable have no adjoints of their own.
func (l *lowerer) aggregate(e ast.Expr) *ir.Expr {
	base := l.expr(e)
	if !base.IsPlace() && base.Active {
		return l.hoist(base)
	}
	return base
}

func (l *lowerer) selector(e *ast.SelectorExpr) *ir.Expr {
	sel := l.Info.Selections[e]
	switch {
	case sel == nil:
		return l.object(l.Info.Uses[e.Sel], l.Info.TypeOf(e))
	case sel.Kind() == types.FieldVal:
		return l.follow(l.aggregate(e.X), sel.Index())
	case sel.Kind() == types.MethodVal:
		return l.methodValue(e, sel)
	}
	return l.methodExpression(e, sel)
}

// follow selects a path of fields, through any pointers on the way.
func (l *lowerer) follow(e *ir.Expr, path []int) *ir.Expr {
	for _, i := range path {
		if kind.Is[*types.Pointer](e.Type) {
			e = l.through(e)
		}
		e = ir.Field(e, effects.Core(e.Type).(*types.Struct).Field(i), i)
	}
	return e
}

// through follows a pointer. Glue has no cells, so there all that may be active is.
func (l *lowerer) through(pointer *ir.Expr) *ir.Expr {
	e := ir.Deref(pointer)
	e.Active = e.Active || l.scope == nil && effects.HasFloats(e.Type)
	return e
}

func (l *lowerer) slice(e *ast.SliceExpr) *ir.Expr {
	base := l.expr(e.X)
	s := ir.Slice(base, 0)
	if s.Type = l.Info.TypeOf(e); kind.Is[*types.Array](base.Type) {
		s.Args[0], s.Cells = ir.Located(base), base.Cells.Pointer()
	}
	for i, bound := range []ast.Expr{e.Low, e.High, e.Max} {
		if bound != nil {
			s.Bounds, s.Args = s.Bounds|ir.Low<<i, append(s.Args, l.expr(bound))
		}
	}
	l.track(base)
	return s
}

// track tells the runtime of a whole package-level array before a part of it is
// taken, where the entry point may be unable to.
func (l *lowerer) track(e *ir.Expr) {
	whole := e.Whole()
	if whole.Op != ir.OpGlobal || whole.Object.Exported() || !slices.ContainsFunc(l.prog.heads, func(h *types.Func) bool { return h.Pkg() != l.File.Package.Types }) {
		return
	}
	if kind.Is[*types.Slice](e.Type) && e.Cells.Target().Active() {
		l.emit(ir.Run(ir.Track.Call(e.Clone())))
	} else if e.Active {
		l.emit(ir.Run(ir.Track.Call(ir.Address(whole.Clone()))))
	}
}

func (l *lowerer) unary(e *ast.UnaryExpr) *ir.Expr {
	switch lit, isLit := ast.Unparen(e.X).(*ast.CompositeLit); {
	case e.Op == token.ARROW:
		return l.values(e, 1)[0]
	case e.Op == token.AND && isLit && l.ordered[lit] != nil:
		return l.allocated(l.expr(lit), l.scope.Value(e))
	case e.Op == token.AND && isLit:
		return l.allocated(l.composite(lit), l.scope.Value(e))
	case e.Op == token.AND:
		place := l.expr(e.X)
		if whole := place.Whole(); whole.Op == ir.OpIndex {
			l.track(whole.Args[0])
		}
		l.track(place)
		return ir.Address(place)
	}
	return ir.Unary(e.Op, l.Info.TypeOf(e), l.expr(e.X))
}

func (l *lowerer) binary(e *ast.BinaryExpr) *ir.Expr {
	t, x := l.Info.TypeOf(e), l.expr(e.X)
	if e.Op != token.LAND && e.Op != token.LOR {
		return ir.Binary(e.Op, t, x, l.expr(e.Y))
	}
	var y *ir.Expr
	second := l.nested(e, func() { y = l.expr(e.Y) })
	if len(second.Stmts) == 0 {
		return ir.Binary(e.Op, t, x, y)
	}
	// The second operand has statements of its own, which run only if it is needed.
	v := &ir.Var{Name: l.Fresh("holds"), Type: types.Default(t), Assigned: true}
	l.define(v, x)
	second.Stmts = append(second.Stmts, l.nested(e, func() { l.store(v.Expr(), y, token.ASSIGN) }).Stmts...)
	second.Pos, second.End = l.pos, l.end
	cond := v.Expr()
	if e.Op == token.LOR {
		cond = ir.Not(cond)
	}
	l.when(cond, second)
	return v.Expr()
}
