package load

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/libraries"
)

// This file puts what package libraries has in place of the code of a library's functions.

const standInPrefix = "adprof rule "

// IsStandIn reports whether a position is in a stand-in or a rule.
func (prog *Program) IsStandIn(pos token.Pos) bool {
	return pos.IsValid() && strings.HasPrefix(prog.Fset.File(pos).Name(), standInPrefix)
}

// addStandIns gives a package the files that stand in for parts of it.
func (prog *Program) addStandIns(p *packages.Package) {
	for name, text := range libraries.StandIns(p.PkgPath) {
		f, _ := prog.parse(standInPrefix+name, text) // It is a part of adprof, and compiles.
		f.GoVersion = "go1.23"                       // The library may be of an older one.
		// To compile there it may import the package that it now is a part of.
		f.Imports = slices.DeleteFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == p.PkgPath })
		f.Decls = slices.DeleteFunc(f.Decls, func(decl ast.Decl) bool { _, isFunction := decl.(*ast.FuncDecl); return !isFunction })
		for _, spec := range f.Imports {
			f.Decls = slices.Insert(f.Decls, 0, ast.Decl(&ast.GenDecl{Tok: token.IMPORT, Specs: []ast.Spec{spec}}))
		}
		p.Syntax = append(p.Syntax, f)
	}
	prog.dropReplaced(p)
}

// dropReplaced takes the bodies from a package's functions that have a rule, and the names from those that have a stand-in.
func (prog *Program) dropReplaced(p *packages.Package) {
	for _, rule := range libraries.RulesOf(p.PkgPath) {
		if fn := functionIn(p, rule.Name); fn != nil {
			fn.Body = nil
		}
	}
	for _, f := range p.Syntax {
		for i := 0; i < len(f.Decls) && prog.IsStandIn(f.FileStart); i++ {
			if fn, ok := f.Decls[i].(*ast.FuncDecl); ok && functionIn(p, fn.Name.Name) != fn {
				functionIn(p, fn.Name.Name).Name.Name = "_"
			}
		}
	}
}

// functionIn returns the first declaration of a package's function, or nil.
func functionIn(p *packages.Package, name string) *ast.FuncDecl {
	for _, f := range p.Syntax {
		for _, decl := range f.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && fn.Name.Name == name {
				return fn
			}
		}
	}
	return nil
}
