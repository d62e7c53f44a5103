package region

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/adprof/adprof/directives"
)

// Unmarked returns a region for a loop that has no directive, or nil if it has a way in or out that a region cannot have.
// The loop, which may be labelled, is in a declaration.
func Unmarked(decl ast.Node, loop ast.Stmt) *Region {
	r := &Region{Directive: &directives.Directive{Kind: directives.Binomial, Pos: loop.Pos()}, Stmts: []ast.Stmt{loop}, Loop: loop, Unmarked: true}
	for n := range ast.Preorder(decl) {
		if l, ok := n.(*ast.LabeledStmt); ok && l.Stmt == loop {
			r.Stmts[0] = l
		}
	}
	for n := range ast.Preorder(decl) {
		for i, list := 0, listOf(n); i < len(list); i++ {
			if list[i] == r.Stmts[0] {
				r.After = list[i+1:]
			}
		}
	}
	f := &finder{fset: token.NewFileSet()}
	if f.checkIn(decl, r); len(f.faults) > 0 {
		return nil
	}
	return r
}

// OnlyRepeats reports whether a loop looks like one over time, and not over the parts of a grid: its body uses
// the variables of its header at most to work out a float, or to do something every so many steps.
func OnlyRepeats(info *types.Info, loop ast.Stmt) bool {
	body, only := BodyOf(loop), true
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			only = only && (info.Uses[n] == nil || info.Uses[n].Pos() < loop.Pos() || info.Uses[n].Pos() >= body.Pos())
		case *ast.CallExpr:
			converts := info.Types[n.Fun].IsType() && types.Identical(info.TypeOf(n).Underlying(), types.Typ[types.Float64])
			return !converts
		case *ast.IfStmt:
			if test, ok := n.Cond.(*ast.BinaryExpr); ok && n.Init == nil && n.Else == nil {
				remainder, ok := ast.Unparen(test.X).(*ast.BinaryExpr)
				return !ok || remainder.Op != token.REM
			}
		}
		return true
	})
	return only
}

func listOf(n ast.Node) []ast.Stmt {
	switch n := n.(type) {
	case *ast.BlockStmt:
		return n.List
	case *ast.CaseClause:
		return n.Body
	case *ast.CommClause:
		return n.Body
	}
	return nil
}
