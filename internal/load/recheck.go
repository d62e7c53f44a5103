package load

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"maps"
	"slices"
	"strconv"

	"golang.org/x/tools/go/packages"
)

// An Addition is a file that exists only in memory.
type Addition struct {
	Path    string
	Content []byte
}

// With returns the program as it was loaded plus a file in some of the user's
// packages, given by import path. It checks only the user's packages again.
func (prog *Program) With(additions map[string]Addition) (*Program, error) {
	r := &rechecker{prog: prog, additions: additions, byPath: map[string]*packages.Package{}, done: map[*packages.Package]*packages.Package{}}
	for p := range packages.Postorder(prog.roots) {
		r.byPath[p.PkgPath] = p
	}
	var roots []*packages.Package
	for _, p := range prog.Loaded() {
		roots = append(roots, r.check(p))
	}
	roots = append(roots, slices.DeleteFunc(slices.Clone(prog.roots), Own)...)
	next := &Program{Fset: prog.Fset, named: prog.named, roots: prog.roots, texts: prog.texts}
	return next, next.adopt(roots, additions)
}

type rechecker struct {
	prog      *Program
	additions map[string]Addition
	byPath    map[string]*packages.Package
	done      map[*packages.Package]*packages.Package
}

func (r *rechecker) check(old *packages.Package) *packages.Package {
	if !Own(old) {
		return old
	}
	if p, ok := r.done[old]; ok {
		return p
	}
	p := new(*old)
	r.done[old] = p
	p.Errors = slices.DeleteFunc(slices.Clone(old.Errors), func(e packages.Error) bool { return e.Kind == packages.TypeError })
	p.Imports = maps.Clone(old.Imports)
	if added, ok := r.additions[p.PkgPath]; ok {
		r.add(p, added)
	}
	for path, q := range p.Imports {
		p.Imports[path] = r.check(q)
	}

	p.TypesInfo = &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
	config := types.Config{Importer: importer(p.Imports), Sizes: p.TypesSizes, Error: func(err error) {
		if e, ok := errors.AsType[types.Error](err); ok {
			p.Errors = append(p.Errors, packages.Error{Pos: p.Fset.Position(e.Pos).String(), Msg: e.Msg, Kind: packages.TypeError})
		}
	}}
	if p.Module.GoVersion != "" {
		config.GoVersion = "go" + p.Module.GoVersion
	}
	p.Types, _ = config.Check(p.PkgPath, p.Fset, p.Syntax, p.TypesInfo) // The errors are in p.Errors.
	return p
}

func (r *rechecker) add(p *packages.Package, added Addition) {
	syntax, err := parser.ParseFile(p.Fset, added.Path, added.Content, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		p.Errors = append(p.Errors, packages.Error{Pos: added.Path + ":1", Msg: err.Error(), Kind: packages.ParseError})
		return
	}
	r.prog.texts.Store(added.Path, added.Content)
	p.Syntax, p.GoFiles = append(slices.Clip(p.Syntax), syntax), append(slices.Clip(p.GoFiles), added.Path)
	for _, spec := range syntax.Imports {
		if path, _ := strconv.Unquote(spec.Path.Value); r.byPath[path] != nil {
			p.Imports[path] = r.byPath[path]
		}
	}
}

type importer map[string]*packages.Package

func (im importer) Import(path string) (*types.Package, error) {
	if p := im[path]; p != nil && p.Types != nil {
		return p.Types, nil
	}
	return nil, fmt.Errorf("package %s is not loaded", path)
}
