package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

func (l *lowerer) ifStatement(s *ast.IfStmt) {
	l.at(s, s.Cond)
	b := &branch{cond: l.expr(s.Cond)}
	b.operands = []*expr{b.cond}
	b.arms = []*block{l.nested(s.Body, func() { l.statements(s.Body.List) }), {}}
	if body, ok := s.Else.(*ast.BlockStmt); ok {
		b.arms[1] = l.nested(body, func() { l.statements(body.List) })
	} else if s.Else != nil {
		b.arms[1] = l.nested(s.Else, func() { l.statement(s.Else, nil) })
	}
	l.emit(b)
}

func (b *branch) addArm(label *expr, body *block) {
	b.cases, b.arms = append(b.cases, label), append(b.arms, body)
}

// complete gives a switch its default, so that one arm always runs.
func (b *branch) complete() {
	if !slices.ContainsFunc(b.cases, func(c *expr) bool { return c.format == "default" }) {
		b.addArm(otherExpr(nil, "default"), &block{})
	}
}

func (l *lowerer) switchStatement(s *ast.SwitchStmt, label types.Object) {
	l.at(s, s.Tag)
	b := &branch{header: otherExpr(nil, "")}
	var tag *expr
	if s.Tag != nil {
		tag = l.hoist(l.expr(s.Tag))
		b.header = tag
	}
	calls := slices.ContainsFunc(s.Body.List, func(c ast.Stmt) bool { return slices.ContainsFunc(c.(*ast.CaseClause).List, l.needsStatements) })
	l.breakable(target{label, b, &b.label}, func() {
		if calls {
			b.header = otherExpr(nil, "")
			b.addArm(otherExpr(nil, "default"), l.nested(s, func() { l.chain(s, tag, 0) }))
			return
		}
		for i, c := range s.Body.List {
			heading := otherExpr(nil, "default")
			if list := c.(*ast.CaseClause).List; list != nil {
				heading.format = "case " + slots(len(list))
				for _, e := range list {
					heading.args = append(heading.args, l.inPlace(e))
				}
			}
			b.addArm(heading, l.clause(s, i))
		}
	})
	b.complete()
	l.emit(b)
}

// clause lowers the body of a case, with those that it falls through to.
func (l *lowerer) clause(s *ast.SwitchStmt, i int) *block {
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
func (l *lowerer) chain(s *ast.SwitchStmt, tag *expr, i int) {
	if i == len(s.Body.List) {
		if i = slices.IndexFunc(s.Body.List, func(c ast.Stmt) bool { return c.(*ast.CaseClause).List == nil }); i >= 0 {
			l.block.stmts = append(l.block.stmts, l.clause(s, i).stmts...)
		}
		return
	}
	c := s.Body.List[i].(*ast.CaseClause)
	if c.List == nil {
		l.chain(s, tag, i+1)
		return
	}
	l.at(c, c.List...)
	matches := &variable{name: l.f.fresh("matches"), typ: types.Typ[types.Bool], assigned: true}
	l.define(matches, constantExpr("false", matches.typ))
	for _, e := range c.List {
		test := l.nested(s, func() {
			value := l.expr(e)
			if tag != nil {
				value = binaryExpr(token.EQL, matches.typ, tag.clone(), value)
			}
			l.store(matches.expr(), value, token.ASSIGN)
		})
		l.emit(&branch{cond: &expr{kind: unary, op: token.NOT, typ: matches.typ, args: []*expr{matches.expr()}}, arms: []*block{test, {}}})
	}
	l.emit(&branch{cond: matches.expr(), arms: []*block{l.clause(s, i), l.nested(s, func() { l.chain(s, tag, i+1) })}})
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
	b := &branch{header: otherExpr(nil, "%s.(type)", iface)}
	l.breakable(target{label, b, &b.label}, func() {
		for _, c := range s.Body.List {
			c := c.(*ast.CaseClause)
			var names []string
			for _, t := range c.List {
				names = append(names, escaped(l.f.spell(t)))
			}
			heading := otherExpr(nil, "case "+strings.Join(names, ", "))
			if c.List == nil {
				heading.format = "default"
			}
			b.addArm(heading, l.nested(c, func() {
				l.bindClause(c, iface.clone())
				l.statements(c.Body)
			}))
		}
	})
	b.complete()
	l.emit(b)
}

// bindClause declares the variable that a type switch has in a clause.
func (l *lowerer) bindClause(c *ast.CaseClause, iface *expr) {
	obj, ok := l.f.info.Implicits[c].(*types.Var)
	if !ok || !slices.ContainsFunc(c.Body, func(s ast.Stmt) bool { return slices.Contains(l.f.freeIn(s), obj) }) {
		return
	}
	l.pos, l.end = c.Pos(), c.Colon
	v := l.f.declare(obj)
	if !types.Identical(v.typ, iface.typ) {
		iface = l.assertion(c.Pos(), iface, v.typ, v.cells, 1)[0]
	}
	l.define(v, iface)
}
