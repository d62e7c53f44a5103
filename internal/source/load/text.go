package load

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"sync"

	"golang.org/x/tools/go/packages"
)

// A Text is a package of one file that is not on disk.
type Text struct{ Path, Source string }

// FromText type-checks packages without the go command. The last is the user's, and the others stand for the library that it imports.
func FromText(texts ...Text) (*Program, error) {
	prog, imports := &Program{Fset: token.NewFileSet(), texts: new(sync.Map), inTests: map[string][]string{}}, map[string]*packages.Package{}
	for i, text := range texts {
		name := text.Path + ".go"
		file, err := prog.parse(name, []byte(text.Source))
		if err != nil {
			return nil, err
		}
		p := &packages.Package{
			PkgPath: text.Path, Name: file.Name.Name, Dir: text.Path, GoFiles: []string{name}, Syntax: []*ast.File{file},
			Fset: prog.Fset, TypesSizes: types.SizesFor("gc", "amd64"),
		}
		if i == len(texts)-1 {
			p.Module, p.Imports, p.Dir, prog.Packages = &packages.Module{Main: true, GoVersion: "1.26"}, imports, ".", []*packages.Package{p}
		} else {
			imports[text.Path] = p
		}
		if typeCheck(p, false); len(p.Errors) > 0 {
			return nil, errors.New(p.Errors[0].Error())
		}
		prog.All = append(prog.All, p)
	}
	return prog, nil
}
