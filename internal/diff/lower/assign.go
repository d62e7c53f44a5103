package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
)

// temporary returns a new variable that can take the value of e.
func (l *lowerer) temporary(want string, e *ir.Expr) *ir.Var {
	return &ir.Var{Name: l.Fresh(want), Type: types.Default(e.Type), Cells: e.Cells, Active: e.Active}
}

// result is temporary for a value that may turn out to define a variable of the source, whose name it then takes.
func (l *lowerer) result(want string, e *ir.Expr) *ir.Var {
	v := l.temporary(want, e)
	l.spare[v] = true
	return v
}

// hoist evaluates an expression now, into a variable.
func (l *lowerer) hoist(e *ir.Expr) *ir.Expr {
	if e.Op == ir.OpConst || e.Op == ir.OpLocal && !e.Var.Assigned && !e.Var.Memory {
		return e
	}
	v := l.temporary(e.Hint(), e)
	l.define(v, e)
	return v.Expr()
}

// pin replaces an expression with a variable that has its value now, and is pushed if it is needed.
func (l *lowerer) pin(e *ir.Expr) {
	value := *e
	a := ir.Definition(l.temporary(e.Hint(), e), &value, l.pos, l.end)
	a.Pinned, *e = true, *a.LHS
	l.emit(a)
}

// freeze replaces an expression with what hoist makes of it.
func (l *lowerer) freeze(e *ir.Expr) {
	value := *e
	*e = *l.hoist(&value)
}

func (l *lowerer) define(v *ir.Var, value *ir.Expr) {
	a := ir.Definition(v, value, l.pos, l.end)
	if l.emit(a); v.Memory {
		a.LHS.Cells, a.LHS.Active = nil, false
		l.arrays = append(l.arrays, allocation{keep: l.settle(v, value.Clone()), variable: v})
	}
}

// defineZero declares a variable with no value.
func (l *lowerer) defineZero(v *ir.Var) *ir.Var {
	l.define(v, ir.Zero(v.Type))
	return v
}

// settle follows the declaration of a variable that has an address, with its first value if that is not zero.
func (l *lowerer) settle(v *ir.Var, value *ir.Expr) *ir.Keep {
	k := &ir.Keep{Reference: v.Handle()}
	if l.emit(k); value != nil {
		l.imply(v.Expr(), value, true)
	}
	return k
}

// imply adds an assignment that some other statement makes, for the sake of its adjoint.
func (l *lowerer) imply(lhs, rhs *ir.Expr, fresh bool) {
	if lhs.Active {
		l.emit(&ir.Assign{LHS: lhs, RHS: rhs, Tok: token.ASSIGN, Implied: true, Fresh: fresh})
	}
}

// store assigns to a place, a map's entry, or the blank identifier, which is nil.
func (l *lowerer) store(lhs, rhs *ir.Expr, op token.Token) {
	switch {
	case lhs == nil:
		if rhs.Op != ir.OpConst && (rhs.Op != ir.OpLocal || rhs.Var.Assigned) {
			l.emit(ir.Set(ir.Blank(), token.ASSIGN, rhs))
		}
	case lhs.Op == ir.OpLocal && l.undeclared[lhs.Var]:
		delete(l.undeclared, lhs.Var)
		l.define(lhs.Var, rhs)
	case lhs.Op == ir.OpEntry:
		l.writeEntry(lhs, rhs)
	default:
		// The place is found again after the store, which must not have moved it.
		for _, part := range lhs.Addressing() {
			if v := lhs.Register(); v != nil && part.Mentions(v) || lhs.InMemory() && part.Loads().Overlap(lhs.Cells) {
				l.pin(part)
			}
		}
		a := &ir.Assign{LHS: lhs, RHS: rhs, Tok: op}
		if lhs.Op == ir.OpLocal && !lhs.Var.Memory {
			a.Assigns = []*ir.Var{lhs.Var}
		}
		l.emit(a)
	}
}

// place lowers the target of an assignment.
func (l *lowerer) place(e ast.Expr) *ir.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if e.Name == "_" {
			return nil
		} else if obj, ok := l.Info.Defs[e].(*types.Var); ok && slices.Contains(l.ahead, obj) {
			l.ahead = slices.DeleteFunc(l.ahead, func(v *types.Var) bool { return v == obj })
			return l.Variables[obj].Expr()
		} else if ok {
			v := l.declare(obj)
			l.undeclared[v] = true
			return v.Expr()
		}
	case *ast.IndexExpr:
		if m, ok := effects.Core(l.Info.TypeOf(e.X)).(*types.Map); ok {
			return l.entry(e, m)
		}
	}
	return l.expr(e)
}

// update lowers x op= y, and with no y, x++ and x--.
func (l *lowerer) update(x ast.Expr, tok token.Token, y ast.Expr) {
	l.orderOperands(x)
	l.order(y, nil)
	lhs := l.place(x)
	op, operand := token.ADD, ir.Const("1", lhs.Type)
	if y != nil {
		op, operand = tok-token.ADD_ASSIGN+token.ADD, l.expr(y)
	} else if tok == token.DEC {
		op = token.SUB
	}
	if lhs.Op == ir.OpEntry && holdsActive(lhs.Args[0]) {
		l.writeEntry(lhs, ir.Binary(op, lhs.Type, l.readEntry(lhs.Clone(), 1)[0], operand))
		return
	} else if !lhs.IsPlace() {
		l.emit(ir.Set(lhs, op-token.ADD+token.ADD_ASSIGN, operand))
		return
	}
	l.store(lhs, ir.Binary(op, lhs.Type, lhs.Clone(), operand), tok)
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
			l.store(lhs, ir.Zero(lhs.Type), token.ASSIGN)
		}
	}
}

func (l *lowerer) assignment(lhs, rhs []ast.Expr) {
	before := len(l.block.Stmts)
	for _, e := range lhs {
		l.orderOperands(e)
	}
	for i, e := range rhs {
		l.order(e, l.Info.TypeOf(lhs[i]))
	}
	var places []*ir.Expr
	var wanted []types.Type
	for _, e := range lhs {
		p := l.place(e)
		if places, wanted = append(places, p), append(wanted, nil); p != nil {
			wanted[len(wanted)-1] = p.Type
		}
	}
	values := l.list(rhs, wanted)
	l.adopt(places, values, l.block.Stmts[before:])
	l.parallel(places, values)
}

// adopt lets the statement that computes a value define the new variable for it, in place of a temporary.
func (l *lowerer) adopt(places, values []*ir.Expr, recent []ir.Stmt) {
	for i, p := range places {
		value := values[i]
		if p == nil || p.Op != ir.OpLocal || !l.undeclared[p.Var] || p.Var.Memory || value.Op != ir.OpLocal || !types.Identical(p.Type, value.Type) {
			continue
		}
		if v := value.Var; l.spare[v] && slices.ContainsFunc(recent, func(s ir.Stmt) bool { return slices.Contains(s.Common().Defines, v) }) {
			v.Name, l.spare[v], v.Cells = p.Var.Name, false, slices.Concat(v.Cells, p.Var.Cells)
			v.Object, v.Assigned, v.Active = p.Var.Object, p.Var.Assigned, v.Active || p.Var.Active
			for obj, declared := range l.Variables {
				if declared == p.Var {
					l.Variables[obj] = v
				}
			}
			places[i], values[i] = nil, ir.Zero(nil)
		}
	}
}

// parallel assigns values to places as if all at once.
func (l *lowerer) parallel(places, values []*ir.Expr) {
	for i, p := range places {
		// What an earlier store may change is evaluated first.
		disturbed := func(e *ir.Expr) bool {
			return slices.ContainsFunc(places[:i], func(q *ir.Expr) bool {
				return q != nil && (q.Register() != nil && e.Mentions(q.Register()) || q.InMemory() && e.Loads().Overlap(q.Cells))
			})
		}
		if p != nil {
			parts := p.Args
			if p.IsPlace() {
				parts = p.Addressing()
			}
			for _, part := range parts {
				if disturbed(part) {
					l.freeze(part)
				}
			}
		}
		if disturbed(values[i]) {
			values[i] = l.hoist(values[i])
		}
	}
	for i, p := range places {
		// A named result that is returned in its own place would be assigned to itself, which vet reports.
		if p == nil || p.Op != ir.OpLocal || !ir.Same(p, values[i]) {
			l.store(p, values[i], token.ASSIGN)
		}
	}
}

// list lowers expressions, or one with several values, and converts them to the wanted types that are not nil.
func (l *lowerer) list(exprs []ast.Expr, wanted []types.Type) []*ir.Expr {
	var values []*ir.Expr
	if len(exprs) == 1 && len(wanted) > 1 {
		for i, v := range l.values(exprs[0], len(wanted)) {
			values = append(values, l.boxed(v, wanted[i], v.Active))
		}
		return values
	}
	for i, e := range exprs {
		values = append(values, l.as(e, wanted[i]))
	}
	return values
}

// as lowers an expression that is assigned to something of type t.
func (l *lowerer) as(e ast.Expr, t types.Type) *ir.Expr {
	return l.boxed(l.expr(e), t, l.scope.Boxed(e))
}

// boxed converts a value to type t if that is an interface. Floats that are active there get a shadow.
func (l *lowerer) boxed(value *ir.Expr, t types.Type, active bool) *ir.Expr {
	switch {
	case t == nil || value.Op == ir.OpConst && value.Value == nil || types.Identical(t, value.Type):
	case kind.Interface(t) && !l.Converts(value.Type, t):
		l.Refuse(l.pos, refuse.Sealed, types.TypeString(t, (*types.Package).Name))
	case kind.Interface(t) && l.Mirrored(value.Type):
		l.boxMirror(value.Type)
	case !kind.Interface(t) && (l.Closed(t) || l.Closed(value.Type)):
		converted := ir.New(ir.OpConvert, t, value)
		converted.Cells = value.Cells
		return converted
	}
	if t == nil || !kind.Interface(t) || kind.Interface(value.Type) || !effects.HasFloats(value.Type) {
		return value
	}
	converted := ir.New(ir.OpConvert, t, value)
	if !active || !value.Active {
		return converted
	}
	v := l.temporary(value.Hint(), converted)
	l.emit(ir.Run(converted, v))
	l.emit(&ir.Box{Var: v, Held: value.Type})
	l.imply(unboxed(v.Expr(), value.Type), value.Clone(), true)
	return v.Expr()
}

// unboxed returns the place of the value of type t in an interface.
func unboxed(iface *ir.Expr, t types.Type) *ir.Expr {
	pointer := ir.Unbox.Of(t, iface)
	pointer.Type = types.NewPointer(t)
	return activePlace(pointer)
}
