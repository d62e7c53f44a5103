package desugar

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/sweep"
)

// activeShortCuts returns those of a declaration's short cuts that test an active value.
func activeShortCuts(flow *effects.Flow, pkg *packages.Package, decl ast.Decl) []libraries.ShortCut {
	fn, ok := decl.(*ast.FuncDecl)
	if !ok {
		return nil
	}
	var active []libraries.ShortCut
	for _, cut := range libraries.ShortCuts(pkg.PkgPath, sweep.Name(pkg.TypesInfo.Defs[fn.Name].(*types.Func))) {
		if slices.ContainsFunc(tests(fn, cut), func(test ast.Node) bool {
			return slices.ContainsFunc(find[ast.Expr](test), func(x ast.Expr) bool { return flow.In(fn).Value(x).Varied() })
		}) {
			active = append(active, cut)
		}
	}
	return active
}

// tests returns the conditions in a function, and the tags of its switches, that a short cut is about.
func tests(fn ast.Decl, cut libraries.ShortCut) (found []ast.Node) {
	for n := range ast.Preorder(fn) {
		if x, ok := n.(*ast.BinaryExpr); ok && types.ExprString(x) == cut.Test {
			found = append(found, x)
		} else if s, ok := n.(*ast.SwitchStmt); ok && s.Tag != nil && "switch "+types.ExprString(s.Tag) == cut.Test {
			found = append(found, s.Tag)
		}
	}
	return found
}

func (e *editor) shortCuts(decl ast.Decl, w *work) {
	for _, cut := range w.shortCuts {
		for _, test := range tests(decl, cut) {
			e.replace(test.Pos(), test.End(), "(%s)", cut.Instead)
		}
	}
	w.shortCuts = nil
}
