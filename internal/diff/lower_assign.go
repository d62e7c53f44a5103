package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// temporary returns a new variable that can take the value of e.
func (l *lowerer) temporary(want string, e *expr) *variable {
	return &variable{name: l.f.fresh(want), typ: types.Default(e.typ), cells: e.cells, active: e.active}
}

// hoist evaluates an expression now, into a variable.
func (l *lowerer) hoist(e *expr) *expr {
	if e.kind == constant || e.kind == local && !e.v.assigned && !e.v.memory {
		return e
	}
	v := l.temporary(hint(e), e)
	l.define(v, e)
	return v.expr()
}

func (l *lowerer) define(v *variable, value *expr) {
	a := definition(v, value, l.pos, l.end)
	if l.emit(a); v.memory {
		a.lhs = &expr{kind: local, v: v, typ: v.typ}
		k := l.settle(v, value.clone())
		k.reusable = func() bool {
			v.indirect = v.object != nil && !v.quoted && l.f.isWorkArray(nil, v.object, v.typ)
			return v.indirect
		}
	}
}

func definition(v *variable, value *expr, pos, end token.Pos) *assign {
	return &assign{base: base{pos: pos, end: end, defines: []*variable{v}, operands: []*expr{value}}, lhs: v.expr(), rhs: value, op: token.DEFINE, fresh: true}
}

// store assigns to a place, a map's entry, or the blank identifier, which is nil.
func (l *lowerer) store(lhs, rhs *expr, op token.Token) {
	switch {
	case lhs == nil:
		if rhs.kind != constant && (rhs.kind != local || rhs.v.assigned) {
			l.emit(&eval{value: otherExpr(nil, "_ = %s", rhs)})
		}
	case lhs.kind == local && lhs.v.undeclared:
		lhs.v.undeclared = false
		l.define(lhs.v, rhs)
	case !lhs.isPlace():
		l.emit(&eval{value: otherExpr(nil, "%s = %s", lhs, rhs)})
	default:
		// The place is found again after the store, which must not have moved it.
		for _, part := range lhs.addressing() {
			if v := lhs.register(); v != nil && part.mentions(v) || lhs.inMemory() && part.loads().Overlap(lhs.cells) {
				old := *part
				*part = *l.pin(&old)
			}
		}
		a := &assign{base: base{operands: []*expr{locatedExpr(lhs), rhs}}, lhs: lhs, rhs: rhs, op: op}
		if lhs.kind == local && !lhs.v.memory {
			a.assigns = []*variable{lhs.v}
		}
		l.emit(a)
	}
}

// place lowers the target of an assignment.
func (l *lowerer) place(e ast.Expr) *expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if e.Name == "_" {
			return nil
		} else if obj, ok := l.f.info.Defs[e].(*types.Var); ok && slices.Contains(l.declared, obj) {
			l.declared = slices.DeleteFunc(l.declared, func(v *types.Var) bool { return v == obj })
			return l.f.variables[obj].expr()
		} else if ok {
			v := l.f.declare(obj)
			v.undeclared = true
			return v.expr()
		}
	case *ast.IndexExpr:
		if m, ok := effects.Core(l.f.info.TypeOf(e.X)).(*types.Map); ok {
			return l.entry(e, m)
		}
	}
	return l.expr(e)
}

// entry lowers m[k], which is not a place: its value is copied out, and never read again.
func (l *lowerer) entry(e *ast.IndexExpr, m *types.Map) *expr {
	table := l.expr(e.X)
	if table.cells.Entries().Active() {
		l.f.refuse(e.Pos(), mapped)
	}
	entry := otherExpr(m.Elem(), "%s[%s]", table, l.expr(e.Index))
	entry.cells = table.cells.Entries()
	return entry
}

// update lowers x op= y, and with no y, x++ and x--.
func (l *lowerer) update(x ast.Expr, tok token.Token, y ast.Expr) {
	l.orderOperands(x)
	l.order(y, nil)
	lhs := l.place(x)
	op, operand := token.ADD, constantExpr("1", lhs.typ)
	if y != nil {
		op, operand = tok-token.ADD_ASSIGN+token.ADD, l.expr(y)
	} else if tok == token.DEC {
		op = token.SUB
	}
	if !lhs.isPlace() {
		l.emit(&eval{value: otherExpr(nil, "%s "+escaped(op.String())+"= %s", lhs, operand)})
		return
	}
	l.store(lhs, l.checked(x, binaryExpr(op, lhs.typ, lhs.clone(), operand)), tok)
}

func (l *lowerer) declaration(spec *ast.ValueSpec) {
	var names []ast.Expr
	for _, name := range spec.Names {
		names = append(names, name)
	}
	if len(spec.Values) > 0 {
		l.assignment(names, spec.Values)
		return
	}
	for _, name := range names {
		if lhs := l.place(name); lhs != nil {
			l.store(lhs, constantExpr(l.f.zero(lhs.typ), lhs.typ), token.ASSIGN)
		}
	}
}

func (l *lowerer) assignment(lhs, rhs []ast.Expr) {
	before := len(l.block.stmts)
	for _, e := range lhs {
		l.orderOperands(e)
	}
	for i, e := range rhs {
		l.order(e, l.f.info.TypeOf(lhs[i]))
	}
	var places []*expr
	var wanted []types.Type
	for _, e := range lhs {
		p := l.place(e)
		if places, wanted = append(places, p), append(wanted, nil); p != nil {
			wanted[len(wanted)-1] = p.typ
		}
	}
	values := l.list(rhs, wanted)
	l.adopt(places, values, l.block.stmts[before:])
	l.parallel(places, values)
}

// adopt lets the statement that computes a value define the new variable for it, in place of a temporary.
func (l *lowerer) adopt(places, values []*expr, recent []stmt) {
	for i, p := range places {
		value := values[i]
		if p == nil || p.kind != local || !p.v.undeclared || p.v.memory || value.kind != local || !types.Identical(p.typ, value.typ) {
			continue
		}
		if v := value.v; v.spare && slices.ContainsFunc(recent, func(s stmt) bool { return slices.Contains(s.common().defines, v) }) {
			v.name, v.spare, v.cells = p.v.name, false, slices.Concat(v.cells, p.v.cells)
			v.assigned, v.active = p.v.assigned, v.active || p.v.active
			for obj, declared := range l.f.variables {
				if declared == p.v {
					l.f.variables[obj] = v
				}
			}
			places[i], values[i] = nil, constantExpr("", nil)
		}
	}
}

// parallel assigns values to places as if all at once.
func (l *lowerer) parallel(places, values []*expr) {
	for i, p := range places {
		// What an earlier store may change is evaluated first.
		disturbed := func(e *expr) bool {
			return slices.ContainsFunc(places[:i], func(q *expr) bool {
				return q != nil && (q.register() != nil && e.mentions(q.register()) || q.inMemory() && e.loads().Overlap(q.cells))
			})
		}
		if p != nil {
			parts := p.args
			if p.isPlace() {
				parts = p.addressing()
			}
			for _, part := range parts {
				if old := *part; disturbed(part) {
					*part = *l.hoist(&old)
				}
			}
		}
		if disturbed(values[i]) {
			values[i] = l.hoist(values[i])
		}
	}
	for i, p := range places {
		// A named result that is returned in its own place would be assigned to itself, which vet reports.
		if p == nil || p.kind != local || !same(p, values[i]) {
			l.store(p, values[i], token.ASSIGN)
		}
	}
}

// list lowers expressions, or one with several values, and converts them to the wanted types that are not nil.
func (l *lowerer) list(exprs []ast.Expr, wanted []types.Type) []*expr {
	var values []*expr
	if len(exprs) == 1 && len(wanted) > 1 {
		for i, v := range l.values(exprs[0], len(wanted)) {
			values = append(values, l.boxed(v, wanted[i], v.active))
		}
		return values
	}
	for i, e := range exprs {
		values = append(values, l.as(e, wanted[i]))
	}
	return values
}

// as lowers an expression that is assigned to something of type t.
func (l *lowerer) as(e ast.Expr, t types.Type) *expr {
	return l.boxed(l.expr(e), t, l.f.scope.Boxed(e))
}

func isInterface(t types.Type) bool {
	_, param := types.Unalias(t).(*types.TypeParam)
	return t != nil && !param && types.IsInterface(t)
}

// boxed converts a value to type t if that is an interface. Floats that are active there get a shadow.
func (l *lowerer) boxed(value *expr, t types.Type, active bool) *expr {
	if t == nil || !isInterface(t) || isInterface(value.typ) || !effects.HasFloats(value.typ) {
		return value
	}
	converted := otherExpr(t, "("+escaped(l.f.typ(t))+")(%s)", value)
	if !active || !value.active {
		return converted
	}
	v := l.temporary(hint(value), converted)
	l.emit(&eval{base: base{defines: []*variable{v}}, value: converted})
	l.emit(&box{v: v, held: value.typ})
	l.ghost(l.unboxed(v.expr(), value.typ), value.clone(), true)
	return v.expr()
}

// unboxed returns the place of the value of type t in an interface.
func (l *lowerer) unboxed(iface *expr, t types.Type) *expr {
	place := derefExpr(otherExpr(types.NewPointer(t), l.f.out.gen+".Unbox["+escaped(l.f.typ(t))+"](%s)", iface))
	place.active = true
	return place
}
