package desugar

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/sweep"
)

// activeShortCuts returns those of a declaration's short cuts that are about an active value.
func activeShortCuts(flow *effects.Flow, pkg *packages.Package, decl ast.Decl) []libraries.ShortCut {
	fn, ok := decl.(*ast.FuncDecl)
	if !ok {
		return nil
	}
	var active []libraries.ShortCut
	for _, cut := range libraries.ShortCuts(pkg.PkgPath, sweep.Name(pkg.TypesInfo.Defs[fn.Name].(*types.Func))) {
		if slices.ContainsFunc(cut.In(fn), func(code ast.Expr) bool {
			return slices.ContainsFunc(find[ast.Expr](code), func(x ast.Expr) bool { return flow.In(fn).Value(x).All().Varied() })
		}) {
			active = append(active, cut)
		}
	}
	return active
}

func (e *editor) shortCuts(decl ast.Decl, w *work) {
	for _, cut := range w.shortCuts {
		found := cut.In(decl.(*ast.FuncDecl))
		if cut.Before != "" {
			e.insert(statementOf(decl, found[0]).Pos(), "%s; ", cut.Before)
		}
		for _, code := range found {
			if _, isCall := code.(*ast.CallExpr); isCall && cut.Instead != "" {
				e.replace(code.Pos(), code.End(), "%s", cut.Instead)
			} else if cut.Instead != "" {
				e.replace(code.Pos(), code.End(), "(%s)", cut.Instead)
			}
		}
	}
	w.shortCuts = nil
}

// statementOf returns the innermost statement of a block that has x, and before which another may stand.
func statementOf(root ast.Node, x ast.Expr) (innermost ast.Stmt) {
	for _, block := range find[*ast.BlockStmt](root) {
		for _, s := range block.List {
			if _, isCase := s.(*ast.CaseClause); !isCase && syntax.Within(x.Pos(), s) {
				innermost = s
			}
		}
	}
	return innermost
}
