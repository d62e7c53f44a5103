package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/source/gosource"
)

// Since Go 1.22 each step of a loop has its own copy of the variables that the
// header declares. In an older file all steps share them. The sweeps are always
// of the newer kind, so they declare an older loop's variables ahead of it.

// withShared declares the variables of a range ahead of it, if its steps share them.
func (l *lowerer) withShared(s *ast.RangeStmt, lower func()) {
	if !l.Shares(s) {
		lower()
		return
	}
	l.scoped(s, func() {
		l.at(s, nil)
		for _, obj := range gosource.HeaderVariables(l.Info, s) {
			l.declareAhead(obj)
		}
		lower()
	})
}

// copiedEachStep returns the variables of a for clause for which it shows that each step has its own.
func (l *lowerer) copiedEachStep(s *ast.ForStmt) []*types.Var {
	if l.Shares(s) {
		return nil
	}
	return slices.DeleteFunc(gosource.HeaderVariables(l.Info, s), func(v *types.Var) bool {
		changes := l.Addressed[v] || len(l.Assigned[v]) > 0
		return !changes || !l.Variables[v].Memory || !l.mayOutlive(v)
	})
}

// copying precedes a loop whose steps each copy some variables from the step before. Its result starts a step.
func (l *lowerer) copying(s *ast.ForStmt, vars []*types.Var) func() {
	var latest []*ir.Var
	for _, obj := range vars {
		address := l.Variables[obj].Handle()
		pointer := l.temporary("latest", address)
		pointer.Assigned, latest = true, append(latest, pointer)
		l.define(pointer, address)
	}
	return func() {
		for i, obj := range vars {
			l.pos, l.end = s.Body.Lbrace, s.Body.Lbrace+1
			v := l.declare(obj)
			v.Name = l.Fresh(v.Name)
			l.define(v, ir.Deref(latest[i].Expr()))
			l.store(latest[i].Expr(), v.Handle(), token.ASSIGN)
		}
	}
}
