package load

import (
	"cmp"
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/sweep"
)

// Rewritten returns the program with other texts for some files, of any packages whose code is read. It checks those
// packages again, and those that depend on them. It reports false if they no longer compile, but for what is left unused.
func (prog *Program) Rewritten(texts map[*ast.File][]byte) (*Program, bool) {
	next := prog.blank()
	latest := map[string]*packages.Package{}
	for _, p := range prog.All {
		if Opaque(p) { // It may be one that a new text imports.
			latest[p.PkgPath] = p
		}
	}
	for _, p := range prog.All {
		renewed := func(q *packages.Package) bool { return latest[q.PkgPath] != nil && latest[q.PkgPath] != q }
		if !Opaque(p) && (slices.ContainsFunc(p.Syntax, func(f *ast.File) bool { return texts[f] != nil }) || slices.ContainsFunc(slices.Collect(maps.Values(p.Imports)), renewed)) {
			if p = next.checkAgain(p, texts, latest); len(p.Errors) > 0 {
				return nil, false
			}
		}
		if latest[p.PkgPath], next.All = p, append(next.All, p); Own(p) {
			next.Packages = append(next.Packages, p)
		}
	}
	return next, true
}

func (prog *Program) checkAgain(old *packages.Package, texts map[*ast.File][]byte, latest map[string]*packages.Package) *packages.Package {
	p := new(*old)
	p.Errors, p.Syntax, p.Imports = nil, slices.Clone(old.Syntax), maps.Clone(old.Imports)
	for i, f := range p.Syntax {
		if texts[f] == nil {
			continue
		}
		parsed, err := prog.parse(prog.Fset.File(f.FileStart).Name(), texts[f])
		if p.Syntax[i] = parsed; err != nil {
			p.Errors = append(p.Errors, packages.Error{Msg: err.Error()})
			return p
		}
		for _, spec := range parsed.Imports {
			p.Imports[importPath(spec)] = cmp.Or(p.Imports[importPath(spec)], latest[importPath(spec)])
		}
	}
	for path, q := range p.Imports {
		if q != nil {
			p.Imports[path] = cmp.Or(latest[q.PkgPath], q)
		}
	}
	if !Own(p) {
		prog.dropReplaced(p)
	}
	typeCheck(p, true)
	return p
}

// Same returns the function that has, in this program, the package and the name of one from another.
func (prog *Program) Same(f *types.Func) *types.Func {
	i := slices.IndexFunc(prog.All, func(p *packages.Package) bool { return p.PkgPath == f.Pkg().Path() })
	return lookUp(prog.All[i].Types, sweep.Name(f)).(*types.Func)
}
