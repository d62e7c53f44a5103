package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// A lowerer adds statements to a block of one function.
type lowerer struct {
	*function
	scope   *effects.Scope
	block   *ir.Block
	loop    *ir.Loop
	targets []target
	labels  []string // of the source, that are in use

	pos, end  token.Pos               // of the statement being lowered
	lastCall  token.Pos               // where its last call that may have effects starts
	ordered   map[ast.Expr][]*ir.Expr // those of its parts that have been evaluated early
	deferring bool                    // it is a deferred call, after which the next runs in any case
	inHeader  bool                    // it is an expression that cannot have statements of its own

	spare      map[*ir.Var]bool // the temporaries that can take the name of the variable that they are assigned to
	undeclared map[*ir.Var]bool // the variables whose definitions are yet to be lowered
	ahead      []*types.Var     // those that are declared ahead of their definitions
	arrays     []allocation

	regions  []*region.Region // around the statement
	unmarked []ast.Stmt       // the loops so far that have a region but no directive
	marking  *marked          // for the loop that is about to be made
	marks    map[*ir.Loop]*marked
}

// A target is a statement that break can leave.
type target struct {
	label types.Object
	stmt  ir.Stmt
	name  *string
}

func (l *lowerer) emit(s ir.Stmt) {
	b := s.Common()
	if !b.Pos.IsValid() {
		b.Pos, b.End = l.pos, l.end
	}
	for _, v := range b.Defines {
		v.Loop = l.loop
	}
	l.block.Stmts = append(l.block.Stmts, s)
}

// nested returns a new block, filled by fill, that lies within the source of n.
func (l *lowerer) nested(n ast.Node, fill func()) *ir.Block {
	outer, pos, end, lastCall := l.block, l.pos, l.end, l.lastCall
	b := &ir.Block{}
	if l.block = b; n != nil {
		b.Pos, b.End = n.Pos(), n.End()
	}
	fill()
	l.block, l.pos, l.end, l.lastCall = outer, pos, end, lastCall
	return b
}

// when adds an if statement with no else.
func (l *lowerer) when(cond *ir.Expr, then *ir.Block) {
	l.emit(&ir.Branch{Cond: cond, Arms: []*ir.Block{then, {}}})
}

// at says what is being lowered: a statement, or the parts of its header.
func (l *lowerer) at(n ast.Node, parts ...ast.Expr) {
	l.pos, l.end, l.lastCall, l.At = n.Pos(), n.End(), token.NoPos, n.Pos()
	findCalls := func(n ast.Node) bool {
		if e, ok := n.(*ast.CallExpr); ok && l.hasEffects(e) {
			l.lastCall = max(l.lastCall, e.Pos())
		} else if e, ok := n.(*ast.UnaryExpr); ok && e.Op == token.ARROW {
			l.lastCall = max(l.lastCall, e.Pos())
		}
		_, isLit := n.(*ast.FuncLit)
		return !isLit
	}
	if parts == nil {
		ast.Inspect(n, findCalls)
	}
	for _, part := range parts {
		if part != nil {
			ast.Inspect(part, findCalls)
		}
	}
}

func (l *lowerer) statements(list []ast.Stmt) {
	for len(list) > 0 && !ir.Terminates(l.block) {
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
		l.statement(s.Stmt, l.Info.Defs[s.Label])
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
		l.concurrent(s, label)
	case *ast.EmptyStmt:
	default:
		l.at(s)
		l.simple(s)
	}
}

func (l *lowerer) scoped(n ast.Node, fill func()) { l.emit(l.nested(n, fill)) }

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
		l.Refuse(s.Pos(), refuse.Goto)
		return
	}
	for _, t := range slices.Backward(l.targets) {
		_, isLoop := t.stmt.(*ir.Loop)
		if s.Label == nil && (isLoop || s.Tok == token.BREAK) {
			l.leap(&ir.Jump{Tok: s.Tok, Target: t.stmt})
			return
		} else if s.Label != nil && t.label == l.Info.Uses[s.Label] {
			l.jumpTo(t, s.Tok, s.Label.Name)
			return
		}
	}
}

// jumpTo adds a break or a continue with a label.
func (l *lowerer) jumpTo(t target, tok token.Token, label string) {
	// After a fallthrough the same statement is lowered twice, so the source's label may be in use.
	if *t.name == "" {
		name := label
		for slices.Contains(l.labels, name) {
			name = l.Fresh(label)
		}
		*t.name, l.labels = name, append(l.labels, name)
	}
	l.leap(&ir.Jump{Tok: tok, Target: t.stmt, Label: *t.name})
}

func (l *lowerer) breakable(t target, fill func()) {
	l.targets = append(l.targets, t)
	fill()
	l.targets = l.targets[:len(l.targets)-1]
}

func (l *lowerer) returnStatement(s *ast.ReturnStmt) {
	wanted, named := ir.Types(l.fn.Results), l.fn.Named
	for i, e := range s.Results {
		l.order(e, wanted[i])
	}
	values := l.list(s.Results, wanted)
	if len(values) == 0 || slices.ContainsFunc(named, func(v *ir.Var) bool { return v.Memory }) {
		// Returning overwrites the named results, which matters if the backward sweep reaches one by its address.
		if len(values) > 0 {
			l.parallel(ir.Exprs(named), values)
		}
		values = ir.Exprs(named)
	}
	l.leap(&ir.Jump{Tok: token.RETURN, Values: values})
}
