// Package load reads and type-checks the user's packages as they are without
// adprof, that is, under the build tag that hides generated files.
package load

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// SourceTag is the build tag that selects the user's files instead of the generated ones.
const SourceTag = "adprof_source"

// A Program is the named packages, and all others of their modules that are tied to them and use the
// runtime: what a snapshot must hold depends on callers as well as callees.
type Program struct {
	Fset *token.FileSet
	// Packages are those of the user's modules that compile, dependencies first.
	Packages []*packages.Package
	// All adds the packages of other modules and of the standard library that their code leads to.
	All []*packages.Package

	env     *Env
	named   map[string]bool
	roots   []*packages.Package // as loaded, whether or not they compile
	apart   []*packages.Package // see WithUntied
	groups  map[string]int      // see groupsOf
	checker *checker
	texts   *sync.Map           // of the files that are not opaque, by *token.File
	stored  *sync.Map           // and by name, as they were on disk
	inTests map[string][]string // what DeclaredInTests has found, by import path

	rules       map[*types.Func]Rule // once they have been asked for
	rulePackage *packages.Package
}

// Text returns the content of the file that pos is in, as it was parsed: with Unix line endings.
func (prog *Program) Text(pos token.Pos) []byte {
	text, _ := prog.texts.Load(prog.Fset.File(pos))
	content, _ := text.([]byte)
	return content
}

// Stored returns a source file as it was on disk when it was loaded.
func (prog *Program) Stored(path string) []byte {
	text, _ := prog.stored.Load(path)
	content, _ := text.([]byte)
	return content
}

// Loaded returns the user's packages, even those that do not compile.
func (prog *Program) Loaded() []*packages.Package {
	return slices.DeleteFunc(slices.Collect(packages.Postorder(prog.roots)), func(p *packages.Package) bool { return !Own(p) })
}

// Unparsed reports whether a package of the user's has a syntax error.
func (prog *Program) Unparsed() bool {
	return slices.ContainsFunc(prog.Loaded(), func(p *packages.Package) bool {
		return slices.ContainsFunc(p.Errors, func(e packages.Error) bool { return e.Kind == packages.ParseError })
	})
}

// Lacks returns an error if a package of the runtime's was not found.
func (prog *Program) Lacks(path string) error {
	if slices.ContainsFunc(prog.roots, func(p *packages.Package) bool { return p.PkgPath == path && found(p) }) {
		return nil
	}
	return diag.New("this module cannot import "+path, prog.env.initRemedy())
}

// Named reports whether the patterns matched p.
func (prog *Program) Named(p *packages.Package) bool { return prog.named[p.PkgPath] }

// A Request says what to load.
type Request struct {
	Dir      string // where patterns are relative to; the working directory if empty
	Patterns []string
	Deps     bool // the user's packages that the matches import count as named too
	Tests    bool // and so do those that their tests import
	Main     bool // the patterns must match one main package
}

// Load loads a program. It fails, with all the faults, if a named package or one that it imports does
// not compile. It then still returns the program, since adding to it may be the cure.
func Load(req Request) (*Program, error) {
	env, err := ReadEnv(req.Dir)
	if err != nil {
		return nil, err
	}
	named, err := env.List(req)
	if err != nil {
		return nil, err
	}
	prog := &Program{Fset: token.NewFileSet(), env: env, named: map[string]bool{}, texts: new(sync.Map), stored: new(sync.Map), inTests: map[string][]string{}}
	for _, p := range named {
		prog.named[p.PkgPath] = true
	}
	var patterns []string
	for _, p := range named {
		patterns = append(patterns, p.PkgPath, filepath.Join(p.Module.Dir, "..."))
	}
	all, err := env.graph(0, slices.Compact(slices.Sorted(slices.Values(patterns))))
	if err != nil {
		return nil, err
	}
	if prog.check(prog.tied(prog.related(all))); prog.usesC() {
		// Running cgo is slow, so it is asked for only now, and only for the packages that matter.
		patterns = nil
		for _, p := range prog.roots {
			patterns = append(patterns, p.PkgPath)
		}
		if all, err = env.graph(packages.NeedCompiledGoFiles, patterns); err != nil {
			return nil, err
		}
		prog.check(all)
	}
	return prog, prog.adopt(prog.roots, nil)
}

// GeneratedImports are the packages that generated code may import, whether or not the source does.
var GeneratedImports = []string{sweep.Runtime, sweep.Gen, sweep.Runtime + "/slope"}

// graph returns the packages that patterns match, with their files and imports but without types.
func (env *Env) graph(more packages.LoadMode, patterns []string) ([]*packages.Package, error) {
	mode := packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule
	roots, err := packages.Load(env.config(mode|more), slices.Concat(patterns, GeneratedImports)...)
	if err != nil {
		return nil, goFailed(err)
	}
	return roots, nil
}

// related returns those of all that are named, depend on the runtime or have settings.
func (prog *Program) related(all []*packages.Package) []*packages.Package {
	uses := map[string]bool{}
	for p := range packages.Postorder(all) {
		uses[p.ID] = slices.Contains(GeneratedImports, p.ID)
		for _, q := range p.Imports {
			uses[p.ID] = uses[p.ID] || uses[q.ID]
		}
	}
	all = slices.DeleteFunc(all, func(p *packages.Package) bool {
		_, err := os.Stat(filepath.Join(p.Dir, schedule.FileName))
		return err != nil && !uses[p.ID] && !prog.Named(p)
	})
	slices.SortFunc(all, func(p, q *packages.Package) int { return strings.Compare(p.PkgPath, q.PkgPath) })
	return all
}

func (prog *Program) check(roots []*packages.Package) {
	prog.roots = roots
	prog.checker = newChecker(prog, prog.env.GOARCH)
	prog.checker.need(roots...)
}

// usesC reports whether a package whose code is analysed has to go through cgo or SWIG first.
func (prog *Program) usesC() bool {
	importsC := func(f *ast.File) bool {
		return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == "C" })
	}
	swig := func(name string) bool { return strings.HasPrefix(filepath.Ext(name), ".swig") }
	for p := range packages.Postorder(prog.roots) {
		if !Opaque(p) && (slices.ContainsFunc(p.Syntax, importsC) || slices.ContainsFunc(p.OtherFiles, swig)) {
			return true
		}
	}
	return false
}

// adopt keeps the packages that compile, and returns the faults that matter.
func (prog *Program) adopt(roots []*packages.Package, added map[string]Addition) error {
	broken := map[*packages.Package]bool{}
	for p := range packages.Postorder(roots) {
		broken[p] = len(p.Errors) > 0 && !Opaque(p)
		for _, q := range p.Imports {
			broken[p] = broken[p] || broken[q]
		}
		if broken[p] || p.Types == nil {
			continue
		}
		prog.All = append(prog.All, p)
		if Own(p) {
			prog.Packages = append(prog.Packages, p)
		}
	}
	var faults diag.List
	for p := range packages.Postorder(slices.DeleteFunc(slices.Clone(roots), func(p *packages.Package) bool { return !prog.Named(p) && added[p.PkgPath].Path == "" })) {
		echo := false
		for _, q := range p.Imports {
			echo = echo || broken[q] && found(q)
		}
		if broken[p] && !echo {
			prog.env.addFaults(&faults, p)
		}
	}
	return faults.Err()
}

// Own reports whether p is the user's, and so may be rewritten.
func Own(p *packages.Package) bool {
	return p.Module != nil && p.Module.Main && !inRuntime(p.PkgPath)
}

func inRuntime(path string) bool { return strings.HasPrefix(path+"/", sweep.Runtime+"/") }

// SweepsHeader starts a file of sweeps that adprof diff has kept.
const SweepsHeader = `// Code generated by "adprof diff --split"; DO NOT EDIT.`

// IsKeptSweeps reports whether a file's content starts with SweepsHeader.
func IsKeptSweeps(content []byte) bool {
	return bytes.HasPrefix(gosource.Unmarked(content), []byte(SweepsHeader))
}
