package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// This file has the statements that have no adjoint, and are copied as they are.

// concurrent lowers a statement that is about goroutines, or a deferred call that package desugar has left.
func (l *lowerer) concurrent(s ast.Stmt, label types.Object) {
	l.at(s)
	if g, ok := s.(*ast.GoStmt); ok && l.interleaved() {
		l.goStatement(g)
		return
	} else if send, ok := s.(*ast.SendStmt); ok && l.interleaved() {
		l.send(send)
		return
	} else if choice, ok := s.(*ast.SelectStmt); ok && l.interleaved() {
		l.selectStatement(choice, label)
		return
	}
	when, why := s.Pos(), refuse.Channel
	switch s := s.(type) {
	case *ast.GoStmt:
		when, why = effects.Always, refuse.Goroutine
	case *ast.DeferStmt:
		if when, why = effects.Always, refuse.Deferred; l.prog.Recovers(l.scope, s) {
			l.Refuse(s.Pos(), refuse.Recover)
		}
	case *ast.SelectStmt:
		why = refuse.Select
	}
	l.verbatim(s, when, why)
}

// verbatim copies a statement, which must be passive.
func (l *lowerer) verbatim(s ast.Stmt, when token.Pos, ifActive refuse.Reason) {
	if l.scope.ActiveIn(s) {
		l.Refuse(s.Pos(), ifActive)
	} else if jumpsOut(l.Info, s) {
		l.Refuse(s.Pos(), refuse.JumpOut, "a select, or a range over an iterator")
	}
	copied := ir.Run(ir.Verbatim(l.Text(s), nil))
	copied.Overwrites, copied.When = l.scope.WritesIn(s), when
	for _, obj := range l.FreeIn(s) {
		if v := l.Variables[obj]; v != nil && !v.Memory && l.AssignedIn(obj, s) {
			copied.Assigns = append(copied.Assigns, v)
		}
	}
	if ir.AnyActive(ir.Exprs(copied.Assigns)...) {
		l.Refuse(s.Pos(), ifActive)
	}
	l.emit(copied)
}

// jumpsOut reports whether control can leave a statement other than by its end.
func jumpsOut(info *types.Info, root ast.Stmt) bool {
	found := false
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.ReturnStmt:
			found = true
		case *ast.BranchStmt:
			inLoop := false
			for _, outer := range stack {
				_, isFor := outer.(*ast.ForStmt)
				_, isRange := outer.(*ast.RangeStmt)
				inLoop = inLoop || isFor || isRange
			}
			found = found || n.Label != nil && !syntax.Within(info.Uses[n.Label].Pos(), root) || n.Label == nil && n.Tok == token.CONTINUE && !inLoop
		}
		return true
	})
	return found
}
