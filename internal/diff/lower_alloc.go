package diff

import (
	"go/ast"
	goconstant "go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// allocate evaluates an expression that makes new memory, and returns the reference to it.
func (l *lowerer) allocate(e *expr, cells effects.Cells) *expr {
	e.cells = cells
	reference := l.evaluate(e, 1)[0]
	l.emit(&keep{reference: reference.clone()})
	return reference
}

// make allocates a slice, which may be a work array.
func (l *lowerer) make(e *ast.CallExpr, call *expr) *expr {
	slice := l.allocate(call, call.cells)
	if !slices.ContainsFunc(call.args, func(n *expr) bool { return n.typ != types.Typ[types.Int] }) {
		made, k := l.block.stmts[len(l.block.stmts)-2].(*eval), l.block.stmts[len(l.block.stmts)-1].(*keep)
		made.keep, k.reusable = k, func() bool { return l.f.isWorkArray(e, nil, effects.Core(call.typ).(*types.Slice).Elem()) }
	}
	return slice
}

// allocated returns a pointer to a new variable that has a value.
func (l *lowerer) allocated(value *expr, cells effects.Cells) *expr {
	v := &variable{name: l.f.fresh(hint(value)), typ: value.typ, cells: cells.Target(), memory: true}
	v.active = effects.HasFloats(v.typ) && v.cells.Active()
	l.define(v, value)
	return addressExpr(v.expr())
}

func (l *lowerer) composite(e *ast.CompositeLit) *expr {
	t := l.f.info.TypeOf(e)
	if p, elided := t.Underlying().(*types.Pointer); elided {
		return l.allocated(l.elements(e, p.Elem()), l.f.scope.Value(e))
	}
	return l.elements(e, t)
}

func (l *lowerer) elements(e *ast.CompositeLit, t types.Type) *expr {
	lit := &expr{kind: literal, typ: t}
	var slots []string
	var positions []int
	next := 0
	for i, element := range e.Elts {
		key, value := keyAndValue(element)
		var prefix string
		var wanted types.Type
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			f := l.fieldOf(u, i, key)
			if key != nil {
				prefix = f.Name() + ": "
			}
			if wanted, lit.parts = f.Type(), append(lit.parts, "."+f.Name()); !l.f.visible(f) {
				l.f.refuse(e.Pos(), hiddenType, "the field "+f.Name()+" of "+types.TypeString(t, (*types.Package).Name))
			}
		case *types.Map:
			wanted, prefix, lit.args = u.Elem(), "%s: ", append(lit.args, l.as(key, u.Key()))
		case interface{ Elem() types.Type }:
			if key != nil {
				at, _ := goconstant.Int64Val(goconstant.ToInt(l.f.info.Types[key].Value))
				next, prefix = int(at), itoa(int(at))+": "
			}
			wanted, lit.parts, positions = u.Elem(), append(lit.parts, "["+itoa(next)+"]"), append(positions, next)
			next++
		}
		lit.args, slots = append(lit.args, l.as(value, wanted)), append(slots, prefix+"%s")
	}
	lit.format = escaped(l.f.typ(t)) + "{" + strings.Join(slots, ", ") + "}"

	cells := l.f.scope.Value(e)
	if _, elided := l.f.info.TypeOf(e).Underlying().(*types.Pointer); elided {
		cells = cells.Target()
	}
	switch effects.Core(t).(type) {
	case *types.Map:
		if lit.kind, lit.cells = other, cells; cells.Entries().Active() {
			l.f.refuse(e.Pos(), mapped)
		}
		return l.evaluate(lit, 1)[0]
	case *types.Slice:
		return l.filled(lit, positions, cells)
	}
	lit.cells, lit.active = cells, anyActive(lit.args...)
	return lit
}

func keyAndValue(element ast.Expr) (key, value ast.Expr) {
	if pair, ok := element.(*ast.KeyValueExpr); ok {
		return pair.Key, pair.Value
	}
	return nil, element
}

// fieldOf returns the field that a literal's i'th element is for. The key may be nil.
func (l *lowerer) fieldOf(s *types.Struct, i int, key ast.Expr) *types.Var {
	if key != nil {
		return l.f.info.Uses[key.(*ast.Ident)].(*types.Var)
	}
	return s.Field(i)
}

// filled allocates a slice literal, whose arguments go at the given positions.
func (l *lowerer) filled(lit *expr, positions []int, cells effects.Cells) *expr {
	lit.kind = other
	s := l.allocate(lit, cells)
	for i, arg := range lit.args {
		if arg.active {
			l.ghost(indexExpr(s.clone(), intExpr(positions[i])), arg.clone(), true)
		}
	}
	return s
}

func intExpr(i int) *expr {
	c := constantExpr(itoa(i), types.Typ[types.Int])
	c.spelt, c.value = c.typ, goconstant.MakeInt64(int64(i))
	return c
}

// builtin lowers a call of a built-in function.
func (l *lowerer) builtin(name string, e *ast.CallExpr, discarded bool) []*expr {
	t := l.f.info.TypeOf(e)
	var args []*expr
	format := name + "("
	if name == "append" {
		return []*expr{l.append(e)}
	}
	for i, arg := range e.Args {
		if i > 0 {
			format += ", "
		}
		if tv := l.f.info.Types[arg]; tv.IsType() {
			format += escaped(l.f.typ(tv.Type))
		} else if _, tuple := tv.Type.(*types.Tuple); tuple {
			args, format = l.values(arg, 2), format+slots(tv.Type.(*types.Tuple).Len())
		} else {
			args, format = append(args, l.expr(arg)), format+"%s"
		}
	}
	call := otherExpr(t, format+")", args...)
	call.cells = l.f.scope.Value(e)

	switch {
	case name == "new" && len(args) == 1 && len(call.cells) == 0: // The pointer is followed at once, or dropped.
		v := l.temporary(hint(args[0]), args[0])
		v.assigned = true
		l.define(v, args[0])
		return []*expr{addressExpr(v.expr())}
	case name == "new" && len(args) == 1:
		return []*expr{l.allocated(args[0], call.cells)}
	case name == "new":
		return []*expr{l.allocate(call, call.cells)}
	case name == "make" && is[*types.Slice](t):
		return []*expr{l.make(e, call)}
	case name == "min" || name == "max":
		return []*expr{l.extreme(name, t, args)}
	case (name == "len" || name == "cap") && !is[*types.Map](args[0].typ) && !is[*types.Chan](args[0].typ):
		return []*expr{call}
	case name == "clear" && is[*types.Slice](args[0].typ):
		l.emit(&fill{base: base{operands: args}, dst: args[0]})
		return nil
	case name == "copy" && is[*types.Slice](args[1].typ):
		c := &fill{base: base{operands: args}, dst: args[0], src: args[1]}
		if !discarded {
			c.defines = []*variable{l.temporary("copied", call)}
		}
		l.emit(c)
		return exprsOf(c.defines)
	}
	return l.passiveBuiltin(name, e, call, discarded)
}

func (l *lowerer) passiveBuiltin(name string, e *ast.CallExpr, call *expr, discarded bool) []*expr {
	if _, qualified := ast.Unparen(e.Fun).(*ast.SelectorExpr); qualified {
		if call.format = escaped(l.f.out.imports.Name("unsafe", "unsafe")) + "." + call.format; call.cells.All().Active() {
			l.f.refuse(e.Pos(), unsafety)
		}
	} else if name == "complex" || name == "real" || name == "imag" {
		if call.cells.Active() {
			l.f.refuse(e.Pos(), complexes)
		}
	}
	l.f.g.volatile.Add(l.f.scope.WritesIn(e), e.Pos())
	if discarded {
		l.emit(&eval{value: call, panics: name == "panic"})
		return nil
	}
	return l.evaluate(call, 1)
}

func exprsOf(vars []*variable) []*expr {
	exprs := make([]*expr, len(vars))
	for i, v := range vars {
		exprs[i] = v.expr()
	}
	return exprs
}

// extreme lowers min or max, two arguments at a time.
func (l *lowerer) extreme(name string, t types.Type, args []*expr) *expr {
	if !anyActive(args...) {
		return otherExpr(t, name+"("+slots(len(args))+")", args...)
	}
	r := mathRules[gosource.Title(name)][0]
	if !arithmetic(t) {
		r = orderedRules[name]
	}
	e := args[0]
	for _, arg := range args[1:] {
		e = intrinsicExpr(name, r, t, []*expr{e, arg})
	}
	return e
}

func (l *lowerer) append(e *ast.CallExpr) *expr {
	t := l.f.info.TypeOf(e)
	old, elem := l.expr(e.Args[0]), effects.Core(t).(*types.Slice).Elem()
	if len(e.Args) == 1 {
		return old
	}
	// The backward sweep evaluates the new elements after the append, which may have overwritten their operands.
	var added []*expr
	for _, arg := range e.Args[1:] {
		if e.Ellipsis.IsValid() {
			elem = nil
		}
		value := l.as(arg, elem)
		if value.active && value.readsMemory() {
			value = l.hoist(value)
		}
		added = append(added, value)
	}
	format, count := "append(%s, "+slots(len(added))+")", intExpr(len(added))
	if e.Ellipsis.IsValid() {
		format, count = "append(%s, %s...)", otherExpr(types.Typ[types.Int], "len(%s)", added[0].clone())
	}
	if old.kind == constant {
		old = otherExpr(t, "("+escaped(l.f.typ(t))+")(nil)")
	}
	call := otherExpr(t, format, append([]*expr{old.clone()}, added...)...)
	call.cells = l.f.scope.Value(e)
	now := l.temporary(hint(old), call)
	now.spare = true
	l.emit(&grow{base: base{defines: []*variable{now}, operands: []*expr{old, count}}, value: call, old: old, count: count})
	l.appended(now, old, added, e.Ellipsis.IsValid())
	return now.expr()
}

// appended adds the adjoints of the stores that an append makes.
func (l *lowerer) appended(now *variable, old *expr, added []*expr, spread bool) {
	length := func() *expr { return otherExpr(types.Typ[types.Int], "len(%s)", old.clone()) }
	if !now.cells.Target().Active() {
		return
	}
	if spread {
		tail := otherExpr(now.typ, "%s[%s:]", now.expr(), length())
		tail.cells = now.cells
		src := added[0].clone()
		l.emit(&fill{base: base{operands: []*expr{tail, src}}, dst: tail, src: src, ghost: true})
		return
	}
	for i, value := range added {
		at := length()
		if i > 0 {
			at = binaryExpr(token.ADD, at.typ, at, intExpr(i))
		}
		l.ghost(indexExpr(now.expr(), at), value.clone(), false)
	}
}
