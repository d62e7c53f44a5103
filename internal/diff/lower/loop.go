package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

func (l *lowerer) newLoop(s ast.Stmt) *ir.Loop {
	lp := &ir.Loop{Base: ir.Base{Pos: s.Pos(), End: s.End()}, Outer: l.loop}
	if l.marking != nil {
		lp.Region, l.marks[lp], l.marking = l.marking.Region, l.marking, nil
	}
	return lp
}

// steps lowers the inside of a loop, and adds the loop.
func (l *lowerer) steps(lp *ir.Loop, label types.Object, extent ast.Node, fill func()) {
	l.openMarked(lp)
	if l.loop = lp; lp.Counter != nil {
		lp.Counter.Loop, lp.Counter.Counter, lp.Counter.Assigned = lp, true, false
	}
	l.breakable(target{label, lp, &lp.Label}, func() {
		lp.Body = l.nested(extent, func() {
			fill()
			l.endStep(l.marks[lp])
		})
	})
	l.loop = lp.Outer
	l.closeMarked(lp)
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
			l.Refuse(s.Pos(), refuse.LoopVariable, copied[0].Name())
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
	obj, _ := l.Info.Defs[init.Lhs[0].(*ast.Ident)].(*types.Var)
	if obj == nil || !effects.IsInteger(obj.Type()) || l.Addressed[obj] || l.Shares(s) || l.AssignedIn(obj, s.Body) {
		return nil
	}
	switch post := s.Post.(type) {
	case *ast.IncDecStmt:
		if l.Root(post.X) == obj {
			return obj
		}
	case *ast.AssignStmt:
		if (post.Tok == token.ADD_ASSIGN || post.Tok == token.SUB_ASSIGN) && l.Root(post.Lhs[0]) == obj && l.fixedIn(post.Rhs[0], s) {
			return obj
		}
	}
	return nil
}

// needsStatements reports whether an expression may lower to more than an expression.
func (l *lowerer) needsStatements(e ast.Expr) bool {
	ok := true
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			id, _ := n.Fun.(*ast.Ident)
			if b, builtin := l.Info.Uses[id].(*types.Builtin); builtin {
				ok = ok && slices.Contains([]string{"len", "cap", "min", "max", "complex", "real", "imag"}, b.Name()) &&
					!kind.Is[*types.Map](l.Info.TypeOf(n.Args[0])) && !kind.Is[*types.Chan](l.Info.TypeOf(n.Args[0]))
			} else if t := l.Info.TypeOf(n); l.Info.Types[n.Fun].IsType() {
				ok = ok && (kind.Number(t) || l.Info.Types[n].Value != nil || kind.Is[*types.Slice](t) && kind.Is[*types.Slice](l.Info.TypeOf(n.Args[0])))
			} else {
				ok = ok && !l.hasEffects(n)
			}
		case *ast.IndexExpr:
			ok = ok && !kind.Is[*types.Map](l.Info.TypeOf(n.X))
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
	if l.Info.Types[e].Value != nil {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return l.fixedIn(e.X, s) && l.fixedIn(e.Y, s)
	case *ast.Ident:
		obj := l.Root(e)
		return obj != nil && l.Variables[obj] != nil && !syntax.Within(obj.Pos(), s) && !l.Variables[obj].Memory && !l.AssignedIn(obj, s)
	}
	return false
}

func (l *lowerer) counted(s *ast.ForStmt, obj *types.Var, label types.Object) {
	first := s.Init.(*ast.AssignStmt).Rhs[0]
	l.at(s, first)
	lp := l.newLoop(s)
	if lp.Start = l.expr(first); !l.fixedIn(first, s) {
		lp.Start = l.hoist(lp.Start)
	}
	// Each step has its own copy of the counter, so a closure can be given it by value.
	delete(l.Assigned, obj)
	i := l.declare(obj)
	lp.Counter, lp.Endless = i, s.Cond == nil
	switch p := s.Post.(type) {
	case *ast.IncDecStmt:
		lp.Down, lp.Post = p.Tok == token.DEC, ir.Set(i.Expr(), p.Tok, nil)
	case *ast.AssignStmt:
		lp.Down, lp.Step = p.Tok == token.SUB_ASSIGN, l.expr(p.Rhs[0])
		lp.Post = ir.Set(i.Expr(), p.Tok, lp.Step.Clone())
	}
	if s.Cond != nil {
		lp.Cond = l.inPlace(s.Cond)
		lp.Last = lastOf(lp, lp.Cond)
	}
	lp.Init = ir.Run(typed(lp.Start.Clone(), i.Type), i)
	l.steps(lp, label, s.Body, func() { l.statements(s.Body.List) })
}

// typed returns an integer fit for a short declaration of type t.
func typed(e *ir.Expr, t types.Type) *ir.Expr {
	if e.Untyped() && !types.Identical(t, kind.Int) {
		return ir.New(ir.OpConvert, t, e)
	}
	return e
}

// lastOf returns the counter's last value if the condition bounds it, or nil.
func lastOf(lp *ir.Loop, cond *ir.Expr) *ir.Expr {
	if cond.Op != ir.OpBinary || lp.Step != nil || cond.Args[0].Var != lp.Counter || !kind.Signed(lp.Counter.Type) {
		return nil
	}
	bound := cond.Args[1].Clone()
	switch {
	case cond.Tok == token.LSS && !lp.Down:
		return ir.Binary(token.SUB, bound.Type, bound, ir.Int(1))
	case cond.Tok == token.GTR && lp.Down:
		return ir.Binary(token.ADD, bound.Type, bound, ir.Int(1))
	case cond.Tok == token.LEQ && !lp.Down, cond.Tok == token.GEQ && lp.Down:
		return bound
	}
	return nil
}

// general lowers a loop that has no counter. Its condition and its post statement go in the body if need be.
func (l *lowerer) general(s *ast.ForStmt, label types.Object, copied []*types.Var) {
	lp, copyVariables := l.newLoop(s), l.copying(s, copied)
	lp.Endless = s.Cond == nil
	// A continue would skip a post statement at the end, so then it goes at the start of every step but the first.
	// So it does if it must follow the copying of the variables.
	early := s.Post != nil && (containsContinue(s.Body) || len(copied) > 0)
	inline := s.Cond != nil && (early || len(copied) > 0 || l.needsStatements(s.Cond))
	if lp.Region != nil {
		lp.Region.Inline = inline
	}
	if early {
		step := &ir.Var{Name: l.Fresh("step"), Type: kind.Int}
		lp.Counter, lp.Start, lp.Init, lp.Post = step, ir.Int(0), ir.Run(ir.Int(0), step), ir.Set(step.Expr(), token.INC, nil)
	} else if s.Cond != nil && !inline {
		l.at(s, s.Cond)
		lp.Cond = l.inPlace(s.Cond)
	}
	l.steps(lp, label, s, func() {
		l.block.Unordered = true
		if copyVariables(); early {
			l.at(s.Post)
			l.when(ir.Compare(token.GTR, lp.Counter.Expr(), ir.Int(0)), l.nested(s.Post, func() { l.statement(s.Post, nil) }))
		}
		if inline {
			l.at(s.Cond)
			done := ir.Not(l.expr(s.Cond))
			l.when(done, l.nested(s.Cond, func() { l.leap(&ir.Jump{Tok: token.BREAK, Target: lp}) }))
		}
		if l.statements(s.Body.List); s.Post != nil && !early && !ir.Terminates(l.block) {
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
