// Package code holds the user's packages as text with types, and makes edited copies of their files.
//
// Whatever adprof adds to a file, be it a checkpoint, a check or an exit hook, is an edit of one [Copy].
// Comments and layout therefore survive, and //line directives keep the user's positions.
package code

import (
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Program is the user's packages, dependencies first.
type Program struct {
	Loaded   *load.Program
	Packages []*Package
	byTypes  map[*types.Package]*Package
}

// A Package is one of them.
type Package struct {
	*packages.Package
	Program *Program
	Files   []*File
	Sweeps  *File    // the one of them that adprof diff wrote, if any
	InTests []string // the names that its tests declare
	// Closure is the package, and then those of the user's that it depends on.
	Closure []*Package
}

// New returns the user's part of a program. Sweeps has the paths of the files that adprof diff has added, by import path.
func New(loaded *load.Program, sweeps map[string]string) *Program {
	prog := &Program{Loaded: loaded, byTypes: map[*types.Package]*Package{}}
	for _, pkg := range loaded.Packages {
		p := &Package{Package: pkg, Program: prog, InTests: loaded.DeclaredInTests(pkg)}
		p.addFiles(sweeps[pkg.PkgPath])
		prog.Packages, prog.byTypes[pkg.Types] = append(prog.Packages, p), p
	}
	for _, p := range prog.Packages {
		p.Closure = []*Package{p}
		for i := 0; i < len(p.Closure); i++ {
			for _, q := range p.Closure[i].Imported() {
				if !p.Includes(q) {
					p.Closure = append(p.Closure, q)
				}
			}
		}
	}
	return prog
}

func (p *Package) addFiles(sweeps string) {
	loaded := p.Program.Loaded
	for _, syntax := range p.Syntax {
		f := &File{Package: p, AST: syntax, Path: p.Fset.File(syntax.Pos()).Name()}
		if !slices.Contains(p.GoFiles, f.Path) {
			f.Cgo, f.Path = true, p.Fset.Position(syntax.Package).Filename
		}
		if !slices.Contains(p.GoFiles, f.Path) {
			continue
		}
		switch {
		case f.Path == sweeps && syntax == p.Syntax[len(p.Syntax)-1]:
			p.Sweeps, f.Src = f, loaded.Text(syntax.Pos())
		case len(syntax.Decls) == 0 && load.IsKeptSweeps(p.Program.Read(f.Path)):
			continue
		default:
			f.Stored = loaded.Stored(f.Path)
			f.Src = gosource.Unix(f.Stored)
		}
		p.Files = append(p.Files, f)
	}
	slices.SortFunc(p.Files, func(a, b *File) int { return strings.Compare(a.Path, b.Path) })
}

// PackageOf returns nil for a package that is not the user's.
func (prog *Program) PackageOf(p *types.Package) *Package { return prog.byTypes[p] }

// Read returns a file as it was loaded, or failing that as it is on disk. One that cannot be read is nil.
func (prog *Program) Read(path string) []byte {
	content := prog.Loaded.Stored(path)
	if content == nil {
		content, _ = os.ReadFile(path) // What cannot be read is in no build.
	}
	return content
}

// InSweeps reports whether adprof diff wrote the code at a position.
func (prog *Program) InSweeps(pos token.Pos) bool {
	return slices.ContainsFunc(prog.Packages, func(p *Package) bool {
		return p.Sweeps != nil && p.Sweeps.AST.FileStart <= pos && pos <= p.Sweeps.AST.FileEnd
	})
}

// Imported returns those of the user's packages that p imports.
func (p *Package) Imported() []*Package {
	var imported []*Package
	for _, t := range p.Types.Imports() {
		if q := p.Program.PackageOf(t); q != nil {
			imported = append(imported, q)
		}
	}
	return imported
}

// Includes reports whether a build of p has q in it.
func (p *Package) Includes(q *Package) bool { return slices.Contains(p.Closure, q) }

// UsesRuntime reports whether the package depends on adprof's runtime.
func (p *Package) UsesRuntime() bool { return load.DependsOn(p.Package, sweep.Runtime) }

// CanName reports whether code in the package can refer to an object.
func (p *Package) CanName(obj types.Object) bool { return load.CanName(p.Package, obj) }

// Relative returns a path as it is from the package's module.
func (p *Package) Relative(path string) string {
	if rel, err := filepath.Rel(p.Module.Dir, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

// Where returns a position for use inside a sentence.
func (p *Package) Where(pos token.Pos) string { return diag.Line(p.Fset.Position(pos)) }

// TakenNames returns the identifiers that a new package-level name must avoid.
func (p *Package) TakenNames() gosource.Names {
	names := gosource.Names{}
	for _, f := range p.Files {
		names.Collect(f.AST)
	}
	for _, name := range p.InTests {
		names[name] = true
	}
	return names
}
