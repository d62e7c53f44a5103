package load

import (
	"maps"
	"slices"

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
	next := prog.blank()
	return next, next.adopt(roots, additions)
}

// blank returns a program that was loaded as this one was, and has no packages yet.
func (prog *Program) blank() *Program {
	next := *prog
	next.Packages, next.All, next.rules, next.rulePackage = nil, nil, nil, nil
	return &next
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
	typeCheck(p, false)
	return p
}

func (r *rechecker) add(p *packages.Package, added Addition) {
	syntax, err := r.prog.parse(added.Path, added.Content)
	if err != nil {
		p.Errors = append(p.Errors, packages.Error{Pos: added.Path + ":1", Msg: err.Error(), Kind: packages.ParseError})
		return
	}
	p.Syntax, p.GoFiles = append(slices.Clip(p.Syntax), syntax), append(slices.Clip(p.GoFiles), added.Path)
	for _, spec := range syntax.Imports {
		if path := importPath(spec); r.byPath[path] != nil {
			r.prog.checker.need(r.byPath[path])
			p.Imports[path] = r.byPath[path]
		}
	}
}
