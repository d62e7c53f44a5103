package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// The pass that lowers syntax. In its result expressions have no effects: each
// call, allocation and conversion to an interface is a statement, in the order
// in which Go's compiler runs them, and each assignment has one target.

// A lowerer adds statements to a block.
type lowerer struct {
	f        *function
	block    *block
	loop     *loop
	targets  []target
	pos, end token.Pos            // of the statement being lowered
	lastCall token.Pos            // where its last call that may have effects starts
	ordered  map[ast.Expr][]*expr // those of its parts that have been evaluated early
	inHeader bool                 // it is an expression that cannot have statements of its own
	named    []*variable
	regions  []*region.Region // around the statement
	declared []*types.Var     // ahead of a fragment that declares them
	marking  *marked          // for the loop that is about to be made
}

// A target is a statement that break can leave.
type target struct {
	label types.Object
	stmt  stmt
	name  *string
}

func (l *lowerer) emit(s stmt) {
	b := s.common()
	if !b.pos.IsValid() {
		b.pos, b.end = l.pos, l.end
	}
	for _, v := range b.defines {
		v.loop = l.loop
	}
	l.block.stmts = append(l.block.stmts, s)
}

// nested returns a new block, filled by fill, that lies within the source of n.
func (l *lowerer) nested(n ast.Node, fill func()) *block {
	outer, pos, end, lastCall := l.block, l.pos, l.end, l.lastCall
	b := &block{}
	if l.block = b; n != nil {
		b.pos, b.end = n.Pos(), n.End()
	}
	fill()
	l.block, l.pos, l.end, l.lastCall = outer, pos, end, lastCall
	return b
}

// at says what is being lowered: a statement, or its header.
func (l *lowerer) at(n ast.Node, parts ...ast.Expr) {
	l.pos, l.end, l.lastCall = n.Pos(), n.End(), token.NoPos
	if l.ordered == nil {
		l.ordered = map[ast.Expr][]*expr{}
	}
	nodes := []ast.Node{n}
	if parts != nil {
		nodes = nil
		for _, part := range parts {
			if part != nil {
				nodes = append(nodes, part)
			}
		}
	}
	for _, root := range nodes {
		ast.Inspect(root, func(n ast.Node) bool {
			if e, ok := n.(*ast.CallExpr); ok && l.hasEffects(e) {
				l.lastCall = max(l.lastCall, e.Pos())
			} else if e, ok := n.(*ast.UnaryExpr); ok && e.Op == token.ARROW {
				l.lastCall = max(l.lastCall, e.Pos())
			}
			_, isLit := n.(*ast.FuncLit)
			return !isLit
		})
	}
}

func (l *lowerer) function(body *ast.BlockStmt) {
	f := l.f
	l.pos, l.end = f.syntax.Pos(), body.Lbrace
	for _, p := range f.params {
		if p.memory {
			// What the caller passed is another variable, with no address.
			passed := &variable{name: p.name, typ: p.typ, active: p.active, param: true}
			f.params[slices.Index(f.params, p)], p.param, p.read = passed, false, true
			f.body.vars = append(f.body.vars, passed)
			l.settle(p, passed.expr())
		}
	}
	var sig *types.Signature
	if lit, ok := f.syntax.(*ast.FuncLit); ok {
		sig = f.info.TypeOf(lit).(*types.Signature)
	} else {
		sig = f.info.Defs[f.syntax.(*ast.FuncDecl).Name].Type().(*types.Signature)
	}
	for r := range sig.Results().Variables() {
		if r.Name() != "" {
			v := f.declare(r)
			if v.name == "_" {
				v.name = f.fresh("result")
			}
			if i := len(l.named); !v.memory { // The body may give it values only by returning them.
				v.cells, v.active = slices.Concat(v.cells, f.scope.Result(i)), v.active || f.results[i].active
			}
			l.named, f.resultNames, f.body.vars = append(l.named, v), append(f.resultNames, v.name), append(f.body.vars, v)
			if v.memory {
				l.settle(v, nil)
			}
		}
	}
	if l.statements(body.List); f.g.prog.IsStandIn(body.Pos()) && f.generics == nil {
		l.deferToLibrary()
	}
}

// settle follows the declaration of a variable that has an address, with its first value if that is not zero.
func (l *lowerer) settle(v *variable, value *expr) *keep {
	k := &keep{reference: addressExpr(v.expr())}
	if l.emit(k); value != nil {
		l.ghost(v.expr(), value, true)
	}
	return k
}

// ghost adds the adjoint of an assignment that some other statement makes.
func (l *lowerer) ghost(lhs, rhs *expr, fresh bool) {
	if lhs.active {
		l.emit(&assign{base: base{operands: []*expr{locatedExpr(lhs), rhs}}, lhs: lhs, rhs: rhs, op: token.ASSIGN, ghost: true, fresh: fresh})
	}
}

func (l *lowerer) statements(list []ast.Stmt) {
	for len(list) > 0 && !terminates(l.block) {
		if r := l.fragmentAt(list[0]); r != nil {
			l.fragment(r)
			list = list[len(r.Stmts):]
			continue
		}
		l.statement(list[0], nil)
		list = list[1:]
	}
}

func (l *lowerer) statement(s ast.Stmt, label types.Object) {
	switch s := s.(type) {
	case *ast.LabeledStmt:
		l.statement(s.Stmt, l.f.info.Defs[s.Label])
	case *ast.BlockStmt:
		l.scoped(s, func() { l.statements(s.List) })
	case *ast.IfStmt:
		l.withInit(s, s.Init, func() { l.ifStatement(s) })
	case *ast.SwitchStmt:
		l.withInit(s, s.Init, func() { l.switchStatement(s, label) })
	case *ast.TypeSwitchStmt:
		l.withInit(s, s.Init, func() { l.typeSwitch(s, label) })
	case *ast.ForStmt:
		l.anyLoop(s, func() { l.forStatement(s, label) })
	case *ast.RangeStmt:
		l.withShared(s, func() { l.anyLoop(s, func() { l.rangeStatement(s, label) }) })
	case *ast.GoStmt, *ast.DeferStmt, *ast.SelectStmt, *ast.SendStmt:
		l.concurrent(s)
	case *ast.EmptyStmt:
	default:
		l.at(s)
		l.simple(s)
	}
}

func (l *lowerer) scoped(n ast.Node, fill func()) {
	b := l.nested(n, fill)
	b.braces = true
	l.emit(b)
}

func (l *lowerer) withInit(s, init ast.Stmt, rest func()) {
	if init == nil {
		rest()
		return
	}
	l.scoped(s, func() {
		l.statement(init, nil)
		rest()
	})
}

func (l *lowerer) simple(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.ExprStmt:
		l.values(s.X, discard)
	case *ast.IncDecStmt:
		l.update(s.X, s.Tok, nil)
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			l.assignment(s.Lhs, s.Rhs)
		} else {
			l.update(s.Lhs[0], s.Tok, s.Rhs[0])
		}
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok && s.Decl.(*ast.GenDecl).Tok == token.VAR {
				l.declaration(spec)
			}
		}
	case *ast.ReturnStmt:
		l.returnStatement(s)
	case *ast.BranchStmt:
		l.jump(s)
	}
}

func (l *lowerer) jump(s *ast.BranchStmt) {
	if s.Tok == token.GOTO {
		l.f.refuse(s.Pos(), jumps)
		return
	}
	for _, t := range slices.Backward(l.targets) {
		_, isLoop := t.stmt.(*loop)
		if s.Label == nil && (isLoop || s.Tok == token.BREAK) {
			l.leap(&jump{tok: s.Tok, target: t.stmt})
			return
		} else if s.Label != nil && t.label == l.f.info.Uses[s.Label] {
			// After a fallthrough the same statement is lowered twice, so the source's label may be in use.
			if *t.name == "" && l.f.temporaries["label "+s.Label.Name] != "" {
				*t.name = l.f.fresh(s.Label.Name)
			} else if *t.name == "" {
				*t.name, l.f.temporaries["label "+s.Label.Name] = s.Label.Name, s.Label.Name
			}
			l.leap(&jump{tok: s.Tok, target: t.stmt, label: *t.name})
			return
		}
	}
}

func (l *lowerer) breakable(t target, fill func()) {
	l.targets = append(l.targets, t)
	fill()
	l.targets = l.targets[:len(l.targets)-1]
}

func (l *lowerer) returnStatement(s *ast.ReturnStmt) {
	var wanted []types.Type
	for _, r := range l.f.results {
		wanted = append(wanted, r.typ)
	}
	for i, e := range s.Results {
		l.order(e, wanted[i])
	}
	values := l.list(s.Results, wanted)
	if len(values) == 0 || slices.ContainsFunc(l.named, func(v *variable) bool { return v.memory }) {
		// Returning overwrites the named results, which matters if the backward sweep reaches one by its address.
		var places []*expr
		for _, v := range l.named {
			places = append(places, v.expr())
		}
		if len(values) > 0 {
			l.parallel(places, values)
		}
		values = nil
		for _, v := range l.named {
			values = append(values, v.expr())
		}
	}
	l.leap(&jump{base: base{operands: values}, tok: token.RETURN})
}

// concurrent copies a passive statement of a kind that has no adjoint.
func (l *lowerer) concurrent(s ast.Stmt) {
	l.at(s)
	when, why := s.Pos(), channel
	switch s := s.(type) {
	case *ast.GoStmt:
		when, why = effects.Always, goroutine
	case *ast.DeferStmt:
		if when, why = effects.Always, deferred; l.callsRecover(s) {
			l.f.refuse(s.Pos(), recovers)
		}
	case *ast.SelectStmt:
		why = selecting
	}
	l.verbatim(s, when, why)
}

// verbatim copies a statement, which must be passive.
func (l *lowerer) verbatim(s ast.Stmt, when token.Pos, ifActive refusal) {
	f := l.f
	if f.scope.ActiveIn(s) {
		f.refuse(s.Pos(), ifActive)
	} else if jumpsOut(f.info, s) {
		f.refuse(s.Pos(), leaves, "a select, or a range over an iterator")
	}
	f.g.volatile.Add(f.scope.WritesIn(s), when)
	e := &eval{value: otherExpr(nil, escaped(f.spell(s)))}
	var killed []*variable
	for _, obj := range f.freeIn(s) {
		if v := f.variables[obj]; v != nil && !v.memory && f.assignedIn(obj, s) {
			if e.assigns = append(e.assigns, v); v.active {
				killed = append(killed, v)
			}
		}
	}
	if len(killed) > 0 {
		f.refuse(s.Pos(), ifActive)
	}
	l.emit(e)
}
