package spell

import (
	"go/ast"
	"go/types"
	"path/filepath"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// Movable reports whether the file can have the variables and functions that another package's primal uses, or copies of them.
func (s *Speller) Movable(f *ir.Func) bool {
	// On another platform a package with constraints may have other code, and the file would not notice.
	ok := !slices.ContainsFunc(f.Package.Syntax, s.constrained)
	ir.EachNode(f.Body, func(e *ir.Expr) {
		ok = ok && (e.Op != ir.OpGlobal && e.Op != ir.OpCall || s.reaches(e.Object, nil))
	})
	ir.Each(f.Body, func(stmt ir.Stmt) {
		c, calls := stmt.(*ir.Call)
		ok = ok && (!calls || s.reaches(c.Callee, nil))
	})
	return ok
}

func (s *Speller) constrained(file *ast.File) bool {
	name := filepath.Base(s.Program.Fset.File(file.Pos()).Name())
	return gosource.Implied(name) != "" || gosource.ReadHeader(s.Program.Text(file.Pos())).Without(load.SourceTag) != ""
}

// reaches reports whether the file can name an object, or can surely have a copy of it. Those in progress are being asked about.
func (s *Speller) reaches(obj types.Object, inProgress []types.Object) bool {
	f, isFunc := obj.(*types.Func)
	_, isConst := obj.(*types.Const)
	if s.File.CanName(obj) || isConst && gosource.Hidden(s.File.Package.Types, obj.Type()) == nil {
		return true
	} else if !isFunc || s.Program.Decl(f) == nil || slices.Contains(inProgress, obj) {
		return false
	}
	decl, info := s.Program.Decl(f), s.Program.Package(f.Pkg()).TypesInfo
	for n := range ast.Preorder(decl) {
		switch n := n.(type) {
		case *ast.CompositeLit, *ast.FuncLit:
			return false
		case *ast.SelectorExpr:
			if sel := info.Selections[n]; sel != nil && !sel.Obj().Exported() && (len(sel.Index()) > 1 || !plainOperand(n.X)) {
				return false
			}
		case *ast.Ident:
			used := info.Uses[n]
			v, isVar := used.(*types.Var)
			if isVar && gosource.Hidden(s.File.Package.Types, v.Type()) != nil {
				return false
			} else if _, imports := used.(*types.PkgName); used == nil || imports || isVar && v.IsField() || decl.Pos() <= used.Pos() && used.Pos() < decl.End() && used != obj {
				continue
			} else if !s.reaches(used, append(inProgress, obj)) {
				return false
			}
		}
	}
	return true
}

// plainOperand reports whether an expression is a variable or a field of one, and so has an address.
func plainOperand(e ast.Expr) bool {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		return plainOperand(selector.X)
	}
	_, ok := e.(*ast.Ident)
	return ok
}
