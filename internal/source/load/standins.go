package load

import (
	"embed"
	"go/ast"
	"go/parser"
	"go/token"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A stand-in is plain Go that is analysed and differentiated in place of a
// library function whose own code is assembly, or too clever to follow.
//
//go:embed standins
var standIns embed.FS

// standInFiles has the file of stand-ins for each import path.
var standInFiles = map[string]string{"gonum.org/v1/gonum/floats": "floats.txt", "slices": "slices.txt"}

const standInPrefix = "adprof rule "

// IsStandIn reports whether a position is in a stand-in.
func (prog *Program) IsStandIn(pos token.Pos) bool {
	return strings.HasPrefix(prog.Fset.File(pos).Name(), standInPrefix)
}

// replaceFunctions puts a package's stand-ins, if it has any, in place of its own functions.
func (prog *Program) replaceFunctions(p *packages.Package) {
	file := standInFiles[p.PkgPath]
	if file == "" {
		return
	}
	text, _ := standIns.ReadFile("standins/" + file) // It is embedded, and tests check that it parses.
	rules, _ := parser.ParseFile(prog.Fset, standInPrefix+file, text, parser.SkipObjectResolution)
	prog.texts.Store(standInPrefix+file, text)
	for _, rule := range rules.Decls {
		for _, f := range p.Syntax {
			for _, decl := range f.Decls {
				// The function stays under a blank name, so that its imports are still used.
				if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && fn.Name.Name == rule.(*ast.FuncDecl).Name.Name {
					fn.Name.Name = "_"
					f.Decls = append(f.Decls, rule)
				}
			}
		}
	}
}
