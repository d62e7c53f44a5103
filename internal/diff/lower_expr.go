package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
)

// discard asks for none of an expression's values.
const discard = 0

// values lowers an expression for n values: a call, or one that also yields a bool.
func (l *lowerer) values(e ast.Expr, n int) []*expr {
	if values := l.evaluated(ast.Unparen(e)); values != nil {
		return values
	}
	l.orderOperands(e)
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return l.call(e, n == discard)
	case *ast.TypeAssertExpr:
		return l.assertion(e.Pos(), l.expr(e.X), l.f.info.TypeOf(e.Type), l.f.scope.Value(e), n)
	case *ast.IndexExpr:
		m := effects.Core(l.f.info.TypeOf(e.X)).(*types.Map)
		return l.evaluate(l.entry(e, m), n)
	default:
		from := l.expr(e.(*ast.UnaryExpr).X)
		received := otherExpr(effects.Core(from.typ).(*types.Chan).Elem(), "<-%s", from)
		if received.cells = from.cells.Entries(); received.cells.Active() {
			l.f.refuse(e.Pos(), channel)
		}
		return l.evaluate(received, n)
	}
}

// evaluate runs something that cannot be run again, for its value and, if n is 2, its bool.
func (l *lowerer) evaluate(e *expr, n int) []*expr {
	s := &eval{value: e}
	var values []*expr
	for _, v := range []*expr{e, {typ: types.Typ[types.Bool]}}[:n] {
		t := l.temporary([]string{hint(v), "ok"}[len(values)], v)
		t.spare, s.defines, values = true, append(s.defines, t), append(values, t.expr())
	}
	l.emit(s)
	return values
}

func (l *lowerer) assertion(pos token.Pos, iface *expr, t types.Type, cells effects.Cells, n int) []*expr {
	asserted := otherExpr(t, "%s.("+escaped(l.f.typ(t))+")", iface)
	if asserted.cells = cells; n == 2 {
		asserted.cells = slices.Concat(cells, cells.Field("0"))
	}
	if !effects.HasReferences(iface.typ) && !isInterface(t) && asserted.cells.All().Active() {
		l.f.refuse(pos, inError)
	}
	if !effects.HasFloats(t) || !asserted.cells.Active() {
		return l.evaluate(asserted, n)
	}
	values := l.evaluate(asserted, n)
	values[0].active, values[0].v.active = true, true
	l.ghost(values[0].v.expr(), l.unboxed(iface.clone(), t), true)
	return values
}

// expr lowers an expression that has one value.
func (l *lowerer) expr(e ast.Expr) *expr {
	e = ast.Unparen(e)
	if values := l.evaluated(e); values != nil {
		return values[0]
	} else if tv := l.f.info.Types[e]; tv.Value != nil || tv.IsNil() {
		return l.constant(e, tv)
	}
	l.orderOperands(e)
	result := l.nonconstant(e)
	// The values that reach this very point say more than all those of a variable.
	if cells := l.f.scope.Value(e); len(cells) > 0 && !result.inMemory() && (!result.isPlace() || !effects.HasFloats(result.typ)) {
		result.cells = cells
	}
	return l.isolate(l.checked(e, result))
}

func (l *lowerer) checked(e ast.Expr, result *expr) *expr {
	if b, ok := result.typ.Underlying().(*types.Basic); ok && b.Info()&types.IsComplex != 0 && (result.active || l.f.scope.Value(e).Active()) {
		l.f.refuse(e.Pos(), complexes)
	}
	return result
}

func (l *lowerer) constant(e ast.Expr, tv types.TypeAndValue) *expr {
	c := constantExpr("", tv.Type)
	if c.value = tv.Value; len(l.f.freeIn(e)) > 0 { // as in len(array), whose operand the backward sweep may not have
		c.format = l.f.typ(types.Default(tv.Type)) + "(" + exact(tv.Value) + ")"
		if c.spelt = types.Default(tv.Type); c.spelt == types.Typ[types.Int] {
			c.format = exact(tv.Value)
		}
		return c
	}
	c.format = l.f.spell(e)
	switch e := e.(type) {
	case *ast.BinaryExpr:
		c.prec = e.Op.Precedence()
	case *ast.UnaryExpr:
		c.prec = unaryPrec
	case *ast.BasicLit:
		c.spelt = types.Typ[map[token.Token]types.BasicKind{
			token.INT: types.Int, token.FLOAT: types.Float64, token.IMAG: types.Complex128, token.CHAR: types.Rune, token.STRING: types.String,
		}[e.Kind]]
	}
	if c.spelt == nil && !tv.IsNil() {
		own := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
		if types.CheckExpr(l.f.g.prog.Fset, l.f.pkg.Types, e.Pos(), e, own) == nil {
			c.spelt = types.Default(own.TypeOf(e))
		} else {
			c.spelt = types.Typ[types.Invalid]
		}
	}
	return c
}

func (l *lowerer) nonconstant(e ast.Expr) *expr {
	t := l.f.info.TypeOf(e)
	if name := openInstance(l.f.info, e); name != nil {
		return l.instanceValue(name)
	}
	switch e := e.(type) {
	case *ast.Ident:
		return l.object(l.f.info.Uses[e], e)
	case *ast.SelectorExpr:
		return l.selector(e)
	case *ast.StarExpr:
		return derefExpr(l.expr(e.X))
	case *ast.IndexExpr:
		if is[*types.Map](l.f.info.TypeOf(e.X)) {
			return l.values(e, 1)[0]
		} else if !is[*types.Signature](l.f.info.TypeOf(e.X)) {
			return indexExpr(l.aggregate(e.X), l.expr(e.Index))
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
	return otherExpr(t, escaped(l.f.spell(e))) // an instance of a generic function
}

func (l *lowerer) object(obj types.Object, e ast.Expr) *expr {
	v, ok := obj.(*types.Var)
	switch {
	case !ok:
		return otherExpr(l.f.info.TypeOf(e), escaped(l.f.object(obj)))
	case isLocal(v):
		return l.f.variables[v].expr()
	}
	g := &expr{kind: global, typ: v.Type(), format: l.f.object(v), cells: l.f.scope.Memory(v)}
	g.active = effects.HasFloats(g.typ) && g.cells.Active()
	return g
}

// aggregate lowers something to select from. The parts of a value that is not a variable have no adjoints of their own.
func (l *lowerer) aggregate(e ast.Expr) *expr {
	base := l.expr(e)
	if !base.isPlace() && base.active {
		return l.hoist(base)
	}
	return base
}

func (l *lowerer) selector(e *ast.SelectorExpr) *expr {
	sel := l.f.info.Selections[e]
	switch {
	case sel == nil:
		return l.object(l.f.info.Uses[e.Sel], e)
	case sel.Kind() == types.FieldVal:
		return l.follow(l.aggregate(e.X), sel.Index())
	case sel.Kind() == types.MethodVal:
		return l.methodValue(e, sel)
	}
	return l.methodExpression(e, sel)
}

// follow selects a path of fields, through any pointers on the way.
func (l *lowerer) follow(e *expr, path []int) *expr {
	for _, i := range path {
		if is[*types.Pointer](e.typ) {
			e = l.through(e)
		}
		f := effects.Core(e.typ).(*types.Struct).Field(i)
		if e = fieldExpr(e, f); !l.f.visible(f) {
			e.format = l.f.accessor(f, i)
		}
	}
	return e
}

// through follows a pointer. Glue has no cells, so there all that may be active is.
func (l *lowerer) through(pointer *expr) *expr {
	e := derefExpr(pointer)
	e.active = e.active || l.f.scope == nil && effects.HasFloats(e.typ)
	return e
}

func (l *lowerer) slice(e *ast.SliceExpr) *expr {
	base := l.expr(e.X)
	s := otherExpr(l.f.info.TypeOf(e), "%s[", base)
	if s.cells = base.cells; is[*types.Array](base.typ) {
		s.args[0], s.cells = locatedExpr(base), base.cells.Pointer()
	}
	bounds := []ast.Expr{e.Low, e.High, e.Max}
	if !e.Slice3 {
		bounds = bounds[:2]
	}
	for _, bound := range bounds {
		if bound != nil {
			s.format, s.args = s.format+"%s", append(s.args, l.expr(bound))
		}
		s.format += ":"
	}
	s.format = strings.TrimSuffix(s.format, ":") + "]"
	l.track(base)
	return s
}

// track tells the runtime of a whole package-level array before a part of it is
// taken, where the entry point may be unable to.
func (l *lowerer) track(e *expr) {
	whole := e.whole()
	if whole.kind != global || token.IsExported(hint(whole)) || l.f.g.isHeadPackage(l.f.out) {
		return
	}
	if is[*types.Slice](e.typ) && e.cells.Target().Active() {
		l.emit(&eval{value: otherExpr(nil, l.f.helper("Track", "%s"), e.clone())})
	} else if e.active {
		l.emit(&eval{value: otherExpr(nil, l.f.helper("Track", "%s"), addressExpr(whole.clone()))})
	}
}

func (l *lowerer) unary(e *ast.UnaryExpr) *expr {
	switch lit, isLit := ast.Unparen(e.X).(*ast.CompositeLit); {
	case e.Op == token.ARROW:
		return l.values(e, 1)[0]
	case e.Op == token.AND && isLit && l.ordered[lit] != nil:
		return l.allocated(l.expr(lit), l.f.scope.Value(e))
	case e.Op == token.AND && isLit:
		return l.allocated(l.composite(lit), l.f.scope.Value(e))
	case e.Op == token.AND:
		place := l.expr(e.X)
		if whole := place.whole(); whole.kind == index {
			l.track(whole.args[0])
		}
		l.track(place)
		return addressExpr(place)
	}
	x := l.expr(e.X)
	return &expr{kind: unary, op: e.Op, typ: l.f.info.TypeOf(e), args: []*expr{x}, active: x.active}
}

func (l *lowerer) binary(e *ast.BinaryExpr) *expr {
	t, x := l.f.info.TypeOf(e), l.expr(e.X)
	if e.Op != token.LAND && e.Op != token.LOR {
		return binaryExpr(e.Op, t, x, l.expr(e.Y))
	}
	var y *expr
	second := l.nested(e, func() { y = l.expr(e.Y) })
	if len(second.stmts) == 0 {
		return binaryExpr(e.Op, t, x, y)
	}
	// The second operand has statements of its own, which run only if it is needed.
	v := &variable{name: l.f.fresh("holds"), typ: types.Default(t), assigned: true}
	l.define(v, x)
	second.stmts = append(second.stmts, l.nested(e, func() { l.store(v.expr(), y, token.ASSIGN) }).stmts...)
	second.pos, second.end = l.pos, l.end
	cond := v.expr()
	if e.Op == token.LOR {
		cond = &expr{kind: unary, op: token.NOT, typ: v.typ, args: []*expr{cond}}
	}
	l.emit(&branch{cond: cond, arms: []*block{second, {}}})
	return v.expr()
}
