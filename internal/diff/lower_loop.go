package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

func (l *lowerer) newLoop(s ast.Stmt) *loop {
	lp := &loop{base: base{pos: s.Pos(), end: s.End()}, outer: l.loop, marked: l.marking}
	l.marking = nil
	return lp
}

// body lowers the inside of a loop, and adds the loop.
func (l *lowerer) body(lp *loop, label types.Object, extent ast.Node, fill func()) {
	finish := func() {}
	if lp.marked != nil {
		finish = l.openMarked(lp)
	}
	l.loop = lp
	if lp.counter != nil {
		lp.counter.loop, lp.counter.counter, lp.counter.assigned = lp, true, false
	}
	l.breakable(target{label, lp, &lp.label}, func() {
		lp.body = l.nested(extent, func() {
			fill()
			l.endStep(lp.marked)
		})
	})
	l.loop = lp.outer
	finish()
	for _, e := range []*expr{lp.start, lp.step, lp.last} {
		if e != nil {
			lp.operands = append(lp.operands, e)
		}
	}
	l.emit(lp)
}

func (l *lowerer) forStatement(s *ast.ForStmt, label types.Object) {
	if obj := l.counterOf(s); obj != nil {
		l.counted(s, obj, label)
		return
	}
	l.withInit(s, s.Init, func() {
		copied := l.copiedEachStep(s)
		if len(copied) > 0 && l.marking != nil {
			l.f.refuse(s.Pos(), loopVar, copied[0].Name())
		}
		l.general(s, label, copied)
	})
}

// counterOf returns the integer that a loop's header alone steps by a fixed amount, or nil.
func (l *lowerer) counterOf(s *ast.ForStmt) *types.Var {
	init, ok := s.Init.(*ast.AssignStmt)
	if !ok || init.Tok != token.DEFINE || len(init.Lhs) != 1 || s.Cond != nil && l.needsStatements(s.Cond) {
		return nil
	}
	obj, _ := l.f.info.Defs[init.Lhs[0].(*ast.Ident)].(*types.Var)
	if obj == nil || !effects.IsInteger(obj.Type()) || l.f.addressed[obj] || l.f.shares(s) || l.f.assignedIn(obj, s.Body) {
		return nil
	}
	switch post := s.Post.(type) {
	case *ast.IncDecStmt:
		if l.f.root(post.X) == obj {
			return obj
		}
	case *ast.AssignStmt:
		if (post.Tok == token.ADD_ASSIGN || post.Tok == token.SUB_ASSIGN) && l.f.root(post.Lhs[0]) == obj && l.fixedIn(post.Rhs[0], s) {
			return obj
		}
	}
	return nil
}

func isSigned(t types.Type) bool {
	b, ok := effects.Core(t).(*types.Basic)
	return ok && b.Info()&(types.IsInteger|types.IsUnsigned) == types.IsInteger
}

// needsStatements reports whether an expression may lower to more than an expression.
func (l *lowerer) needsStatements(e ast.Expr) bool {
	ok := true
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			id, _ := n.Fun.(*ast.Ident)
			if b, builtin := l.f.info.Uses[id].(*types.Builtin); builtin {
				ok = ok && slices.Contains([]string{"len", "cap", "min", "max"}, b.Name()) &&
					!is[*types.Map](l.f.info.TypeOf(n.Args[0])) && !is[*types.Chan](l.f.info.TypeOf(n.Args[0]))
			} else if t := l.f.info.TypeOf(n); l.f.info.Types[n.Fun].IsType() {
				ok = ok && (arithmetic(t) || l.f.info.Types[n].Value != nil || is[*types.Slice](t) && is[*types.Slice](l.f.info.TypeOf(n.Args[0])))
			} else {
				ok = ok && !l.hasEffects(n)
			}
		case *ast.IndexExpr:
			ok = ok && !is[*types.Map](l.f.info.TypeOf(n.X))
		case *ast.UnaryExpr:
			ok = ok && n.Op != token.ARROW && n.Op != token.AND
		case *ast.CompositeLit, *ast.FuncLit, *ast.TypeAssertExpr, *ast.SliceExpr:
			ok = false
		}
		return ok
	})
	return !ok
}

// fixedIn reports whether an expression is of constants, and of variables without an address that a loop leaves alone.
func (l *lowerer) fixedIn(e ast.Expr, s ast.Stmt) bool {
	if l.f.info.Types[e].Value != nil {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return l.fixedIn(e.X, s) && l.fixedIn(e.Y, s)
	case *ast.Ident:
		obj := l.f.root(e)
		return obj != nil && l.f.variables[obj] != nil && !within(obj.Pos(), s) && !l.f.variables[obj].memory && !l.f.assignedIn(obj, s)
	}
	return false
}

func (l *lowerer) counted(s *ast.ForStmt, obj *types.Var, label types.Object) {
	first := s.Init.(*ast.AssignStmt).Rhs[0]
	l.at(s, first)
	lp := l.newLoop(s)
	if lp.start = l.expr(first); !l.fixedIn(first, s) {
		lp.start = l.hoist(lp.start)
	}
	// Each step has its own copy of the counter, so a closure can be given it by value.
	delete(l.f.assigned, obj)
	i := l.f.declare(obj)
	lp.counter, lp.endless = i, s.Cond == nil
	cond, post := otherExpr(nil, ""), otherExpr(nil, "%s++", i.expr())
	switch p := s.Post.(type) {
	case *ast.IncDecStmt:
		lp.down, post.format = p.Tok == token.DEC, "%s"+p.Tok.String()
	case *ast.AssignStmt:
		lp.down, lp.step = p.Tok == token.SUB_ASSIGN, l.expr(p.Rhs[0])
		post = otherExpr(nil, "%s "+p.Tok.String()+" %s", i.expr(), lp.step.clone())
	}
	if s.Cond != nil {
		cond = l.inPlace(s.Cond)
		lp.last = lastOf(lp, cond)
	}
	start := lp.start.clone()
	if untyped(start) && !types.Identical(i.typ, types.Typ[types.Int]) {
		start = otherExpr(i.typ, escaped(l.f.typ(i.typ))+"(%s)", start)
	}
	lp.header = otherExpr(nil, i.name+" := %s; %s; %s", start, parenthesized(cond), post)
	l.body(lp, label, s.Body, func() { l.statements(s.Body.List) })
}

func parenthesized(e *expr) *expr {
	if e.any(func(n *expr) bool { return n.kind == literal }) {
		return otherExpr(e.typ, "(%s)", e)
	}
	return e
}

// lastOf returns the counter's last value if the condition bounds it, or nil.
func lastOf(lp *loop, cond *expr) *expr {
	if cond.kind != binary || lp.step != nil || cond.args[0].v != lp.counter || !isSigned(lp.counter.typ) {
		return nil
	}
	bound := cond.args[1].clone()
	switch {
	case cond.op == token.LSS && !lp.down:
		return binaryExpr(token.SUB, bound.typ, bound, intExpr(1))
	case cond.op == token.GTR && lp.down:
		return binaryExpr(token.ADD, bound.typ, bound, intExpr(1))
	case cond.op == token.LEQ && !lp.down, cond.op == token.GEQ && lp.down:
		return bound
	}
	return nil
}

// general lowers a loop that has no counter. Its condition and its post statement go in the body if need be.
func (l *lowerer) general(s *ast.ForStmt, label types.Object, copied []*types.Var) {
	lp, copyVariables := l.newLoop(s), l.copying(s, copied)
	lp.header, lp.endless = otherExpr(nil, ""), s.Cond == nil
	// A continue would skip a post statement at the end, so then it goes at the start of every step but the first.
	// So it does if it must follow the copying of the variables.
	early := s.Post != nil && (containsContinue(s.Body) || len(copied) > 0)
	inline := s.Cond != nil && (early || len(copied) > 0 || l.needsStatements(s.Cond))
	if lp.marked != nil {
		lp.marked.inline = inline
	}
	if early {
		step := &variable{name: l.f.fresh("step"), typ: types.Typ[types.Int]}
		lp.counter, lp.start, lp.header = step, intExpr(0), otherExpr(nil, step.name+" := 0; ; %s++", step.expr())
	} else if s.Cond != nil && !inline {
		l.at(s, s.Cond)
		lp.header = parenthesized(l.inPlace(s.Cond))
	}
	l.body(lp, label, s, func() {
		l.block.unordered = true
		if copyVariables(); early {
			l.at(s.Post)
			again := binaryExpr(token.GTR, types.Typ[types.Bool], lp.counter.expr(), intExpr(0))
			l.emit(&branch{cond: again, arms: []*block{l.nested(s.Post, func() { l.statement(s.Post, nil) }), {}}})
		}
		if inline {
			l.at(s.Cond)
			done := &expr{kind: unary, op: token.NOT, typ: types.Typ[types.Bool], args: []*expr{l.expr(s.Cond)}}
			l.emit(&branch{base: base{operands: []*expr{done}}, cond: done, arms: []*block{l.nested(s.Cond, func() { l.leap(&jump{tok: token.BREAK, target: lp}) }), {}}})
		}
		if l.statements(s.Body.List); s.Post != nil && !early && !terminates(l.block) {
			l.statement(s.Post, nil)
		}
	})
}

func containsContinue(body *ast.BlockStmt) bool {
	for n := range ast.Preorder(body) {
		if b, ok := n.(*ast.BranchStmt); ok && b.Tok == token.CONTINUE {
			return true
		}
	}
	return false
}

func (l *lowerer) rangeStatement(s *ast.RangeStmt, label types.Object) {
	l.at(s, s.X)
	switch t := l.f.info.TypeOf(s.X); {
	case l.marking != nil && !effects.IsInteger(t) && !is[*types.Slice](t) && !is[*types.Array](t) && !is[*types.Pointer](t):
		l.f.refuse(s.X.Pos(), markedRange)
		l.marking = nil
	case is[*types.Signature](t):
		l.verbatim(s, s.Pos(), iterator)
	case is[*types.Map](t), is[*types.Chan](t), is[*types.Basic](t) && !effects.IsInteger(t):
		l.unindexed(s, label)
	default:
		l.indexed(s, label)
	}
}

func blank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

// indexed lowers a range over a slice, an array or an integer.
func (l *lowerer) indexed(s *ast.RangeStmt, label types.Object) {
	lp := l.newLoop(s)
	over, length := l.ranged(s)
	key := l.f.root(s.Key)
	own := s.Tok == token.DEFINE && !blank(s.Key) && !l.f.addressed[key] && len(l.f.assigned[key]) == 0
	if own {
		lp.counter = l.f.declare(key)
	} else if lp.counter = (&variable{name: l.f.fresh("i"), typ: types.Default(length.typ)}); s.Key != nil && effects.IsInteger(l.f.info.TypeOf(s.X)) && !blank(s.Key) {
		lp.counter.typ = l.f.info.TypeOf(s.Key)
	}
	lp.start = intExpr(0)
	if isSigned(lp.counter.typ) {
		lp.last = binaryExpr(token.SUB, length.typ, length.clone(), intExpr(1))
	}
	if over != nil && is[*types.Slice](over.typ) {
		length = over.clone()
	} else if untyped(length) && !types.Identical(lp.counter.typ, types.Typ[types.Int]) {
		length = otherExpr(lp.counter.typ, escaped(l.f.typ(lp.counter.typ))+"(%s)", length)
	}
	if lp.header = otherExpr(nil, lp.counter.name+" := range %s", length); blank(s.Key) && blank(s.Value) {
		lp.header.format = "range %s"
	}
	l.body(lp, label, s.Body, func() {
		l.lastCall, l.end = token.NoPos, s.Body.Lbrace
		var places, values []*expr
		if !own && !blank(s.Key) {
			places, values = append(places, l.place(s.Key)), append(values, lp.counter.expr())
		}
		if !blank(s.Value) {
			place, element := l.place(s.Value), indexExpr(over.clone(), lp.counter.expr())
			places, values = append(places, place), append(values, l.boxed(element, place.typ, element.active))
		}
		l.parallel(places, values)
		l.statements(s.Body.List)
	})
}

// ranged evaluates what a loop ranges over, once. It returns that, if it has elements, and the number of steps.
func (l *lowerer) ranged(s *ast.RangeStmt) (over, length *expr) {
	t := l.f.info.TypeOf(s.X)
	if p, ok := effects.Core(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	array, isArray := effects.Core(t).(*types.Array)
	if isArray && blank(s.Value) && !l.needsStatements(s.X) {
		return nil, intExpr(int(array.Len()))
	}
	over = l.expr(s.X)
	// A variable that the loop leaves alone is as good as a copy.
	if !over.isPlace() || over.any(func(n *expr) bool { return n.v != nil && !n.v.memory && l.assignedIn(n.v, s) }) ||
		l.f.g.flow.Writes.Within(over.loads(), s.Pos(), s.End()) {
		over = l.hoist(over)
	}
	switch {
	case isArray:
		return over, intExpr(int(array.Len()))
	case is[*types.Slice](t):
		return over, otherExpr(types.Typ[types.Int], "len(%s)", over.clone())
	}
	return nil, over
}

func (l *lowerer) assignedIn(v *variable, n ast.Node) bool {
	for obj, declared := range l.f.variables {
		if declared == v && v.assigned {
			return l.f.assignedIn(obj, n)
		}
	}
	return v.assigned
}

// unindexed lowers a range over a map, a channel or a string, whose keys and values are passive.
func (l *lowerer) unindexed(s *ast.RangeStmt, label types.Object) {
	lp, over := l.newLoop(s), l.expr(s.X)
	if over.cells.Entries().Active() && is[*types.Map](over.typ) {
		l.f.refuse(s.Pos(), mapped)
	} else if over.cells.Entries().Active() {
		l.f.refuse(s.Pos(), channel)
	}
	var vars []*variable
	names := [2]string{"_", "_"}
	for i, e := range []ast.Expr{s.Key, s.Value} {
		if !blank(e) {
			v := &variable{name: l.f.fresh([]string{"key", "value"}[i]), typ: l.f.info.TypeOf(e), cells: over.cells.Entries(), loop: lp}
			vars, names[i] = append(vars, v), v.name
		}
	}
	switch lp.header = otherExpr(nil, "range %s", over); {
	case names[1] != "_":
		lp.header.format = names[0] + ", " + names[1] + " := range %s"
	case names[0] != "_":
		lp.header.format = names[0] + " := range %s"
	}
	l.body(lp, label, s.Body, func() {
		l.block.vars, l.end = vars, s.Body.Lbrace
		var places []*expr
		for _, e := range slices.DeleteFunc([]ast.Expr{s.Key, s.Value}, blank) {
			places = append(places, l.place(e))
		}
		l.parallel(places, exprsOf(vars))
		l.statements(s.Body.List)
	})
}
