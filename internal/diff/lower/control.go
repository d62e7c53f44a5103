package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

func (l *lowerer) ifStatement(s *ast.IfStmt) {
	l.at(s, s.Cond)
	b := &ir.Branch{Cond: l.expr(s.Cond)}
	b.Arms = []*ir.Block{l.nested(s.Body, func() { l.arm(s.Body.List) }), {}}
	if body, ok := s.Else.(*ast.BlockStmt); ok {
		b.Arms[1] = l.nested(body, func() { l.arm(body.List) })
	} else if s.Else != nil {
		b.Arms[1] = l.nested(s.Else, func() { l.statement(s.Else, nil) })
	}
	l.emit(b)
}

// arm lowers the body of an if statement, or of its else.
func (l *lowerer) arm(body []ast.Stmt) {
	if !l.unforeseen(body) {
		l.statements(body)
	}
}

// unforeseen stops the program in place of a branch of a dependency's that only a type which the program lacks leads to. It reports whether it has.
func (l *lowerer) unforeseen(body []ast.Stmt) bool {
	if len(body) == 0 || l.Route == nil || !l.scope.Dead(&ast.BlockStmt{Lbrace: body[0].Pos(), Rbrace: body[len(body)-1].End() - 1}) {
		return false
	}
	l.at(body[0], nil)
	l.fail(ir.Unforeseen.Call(ir.String(l.fn.About)))
	return true
}

// fail adds a panic.
func (l *lowerer) fail(why *ir.Expr) {
	s := ir.Run(ir.Builtin("panic", nil, why))
	s.Panics = true
	l.emit(s)
}

// addArm adds a clause to a switch, which with no values is the default.
func addArm(b *ir.Branch, body *ir.Block, values ...*ir.Expr) {
	b.Cases, b.Arms = append(b.Cases, values), append(b.Arms, body)
}

// emitSwitch gives a switch its default, so that one arm always runs, and adds it.
func (l *lowerer) emitSwitch(b *ir.Branch) {
	if !slices.ContainsFunc(b.Cases, func(values []*ir.Expr) bool { return values == nil }) {
		addArm(b, &ir.Block{})
	}
	l.emit(b)
}

func (l *lowerer) switchStatement(s *ast.SwitchStmt, label types.Object) {
	l.at(s, s.Tag)
	b := &ir.Branch{}
	var tag *ir.Expr
	if s.Tag != nil {
		tag = l.hoist(l.expr(s.Tag))
		b.Tag = tag
	}
	calls := slices.ContainsFunc(s.Body.List, func(c ast.Stmt) bool { return slices.ContainsFunc(c.(*ast.CaseClause).List, l.needsStatements) })
	l.breakable(target{label, b, &b.Label}, func() {
		if calls {
			b.Tag = nil
			addArm(b, l.nested(s, func() { l.chain(s, tag, 0) }))
			return
		}
		for i, c := range s.Body.List {
			var values []*ir.Expr
			for _, e := range c.(*ast.CaseClause).List {
				values = append(values, l.inPlace(e))
			}
			addArm(b, l.clause(s, i), values...)
		}
	})
	l.emitSwitch(b)
}

// clause lowers the body of a case, with those that it falls through to.
func (l *lowerer) clause(s *ast.SwitchStmt, i int) *ir.Block {
	return l.nested(s, func() {
		for ; ; i++ {
			c := s.Body.List[i].(*ast.CaseClause)
			last := len(c.Body) - 1
			if last < 0 {
				return
			}
			if b, ok := c.Body[last].(*ast.BranchStmt); !ok || b.Tok != token.FALLTHROUGH {
				l.statements(c.Body)
				return
			}
			l.scoped(c, func() { l.statements(c.Body[:last]) })
		}
	})
}

// chain lowers the cases from the i'th on as ifs, so that each is evaluated only if those before it fail.
func (l *lowerer) chain(s *ast.SwitchStmt, tag *ir.Expr, i int) {
	if i == len(s.Body.List) {
		if i = slices.IndexFunc(s.Body.List, func(c ast.Stmt) bool { return c.(*ast.CaseClause).List == nil }); i >= 0 {
			l.block.Stmts = append(l.block.Stmts, l.clause(s, i).Stmts...)
		}
		return
	}
	c := s.Body.List[i].(*ast.CaseClause)
	if c.List == nil {
		l.chain(s, tag, i+1)
		return
	}
	l.at(c, c.List...)
	matches := l.defineZero(&ir.Var{Name: l.Fresh("matches"), Type: kind.Bool, Assigned: true})
	for _, e := range c.List {
		test := l.nested(s, func() {
			value := l.expr(e)
			if tag != nil {
				value = ir.Compare(token.EQL, tag.Clone(), value)
			}
			l.store(matches.Expr(), value, token.ASSIGN)
		})
		l.when(ir.Not(matches.Expr()), test)
	}
	l.emit(&ir.Branch{Cond: matches.Expr(), Arms: []*ir.Block{l.clause(s, i), l.nested(s, func() { l.chain(s, tag, i+1) })}})
}

func (l *lowerer) typeSwitch(s *ast.TypeSwitchStmt, label types.Object) {
	var assertion ast.Expr
	if a, ok := s.Assign.(*ast.AssignStmt); ok {
		assertion = a.Rhs[0]
	} else {
		assertion = s.Assign.(*ast.ExprStmt).X
	}
	operand := assertion.(*ast.TypeAssertExpr).X
	l.at(s, operand)
	iface := l.hoist(l.expr(operand))
	b := &ir.Branch{Tag: iface, ByType: true}
	l.breakable(target{label, b, &b.Label}, func() {
		for _, c := range s.Body.List {
			c := c.(*ast.CaseClause)
			var names []*ir.Expr
			for _, t := range c.List {
				if tv := l.Info.Types[t]; tv.IsType() {
					names = append(names, ir.New(ir.OpType, tv.Type))
				} else {
					names = append(names, ir.Verbatim("nil", nil))
				}
			}
			addArm(b, l.nested(c, func() {
				if !l.unforeseen(c.Body) {
					l.bindClause(c, iface.Clone())
					l.statements(c.Body)
				}
			}), names...)
		}
	})
	l.emitSwitch(b)
}

// bindClause declares the variable that a type switch has in a clause.
func (l *lowerer) bindClause(c *ast.CaseClause, iface *ir.Expr) {
	obj, ok := l.Info.Implicits[c].(*types.Var)
	if !ok || !slices.ContainsFunc(c.Body, func(s ast.Stmt) bool { return slices.Contains(l.FreeIn(s), obj) }) {
		return
	}
	l.pos, l.end = c.Pos(), c.Colon
	v := l.declare(obj)
	if !types.Identical(v.Type, iface.Type) {
		iface = l.assertion(c.Pos(), iface, v.Type, v.Cells, 1)[0]
	}
	l.define(v, iface)
}
