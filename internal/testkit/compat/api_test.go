package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

const module = "github.com/adprof/adprof/"

// An importer has packages by their paths.
type importer map[string]*types.Package

func (im importer) Import(path string) (*types.Package, error) { return im[path], nil }

// Package instrument is left out, since its functions take internal types and so only adprof can call them.
func TestNoExportedNameHasChanged(t *testing.T) {
	t.Parallel()
	testmod.DependOnRuntime(t)
	testmod.DependOn(t, "directives")
	api, err := txtar.ParseFile("testdata/api.txtar")
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, module+"runtime/...", module+"directives", "go/ast", "go/token", "io")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load today's packages:", err)
	}
	known := importer{}
	for _, p := range loaded {
		known[p.PkgPath] = p.Types
	}
	// Each file comes after those that it imports, and takes the place of today's package for the rest.
	for _, file := range api.Files {
		path, fset := module+file.Name, token.NewFileSet()
		syntax, err := parser.ParseFile(fset, file.Name, file.Data, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range syntax.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				fn.Body = &ast.BlockStmt{} // A generic function must have one.
			}
		}
		released, err := (&types.Config{Importer: known, IgnoreFuncBodies: true}).Check(path, fset, []*ast.File{syntax}, nil)
		if err != nil {
			t.Fatal(err)
		} else if known[path] == nil {
			t.Fatalf("%s is gone", path)
		}
		for _, change := range apidiff.Changes(released, known[path]).Changes {
			if !change.Compatible {
				t.Errorf("%s: %s", file.Name, change.Message)
			}
		}
		known[path] = released
	}
}
