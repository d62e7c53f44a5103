// Package load reads and type-checks the user's packages as they are without
// adprof, that is, under the build tag that hides generated files.
package load

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diag"
	"github.com/adprof/adprof/internal/schedule"
	"github.com/adprof/adprof/internal/sweep"
)

// SourceTag is the build tag that selects the user's files instead of the generated ones.
const SourceTag = "adprof_source"

// A Program is the named packages, and all others of their modules that use the
// runtime: what a snapshot must hold depends on callers as well as callees.
type Program struct {
	Fset *token.FileSet
	// Packages are those of the user's modules that compile, dependencies first.
	Packages []*packages.Package
	// All adds the packages of other modules and of the standard library.
	All []*packages.Package

	named map[string]bool
	roots []*packages.Package // as loaded, whether or not they compile
	texts *sync.Map           // of the files that are not opaque, by name
}

// Text returns the content of the file that pos is in, as it was parsed.
func (prog *Program) Text(pos token.Pos) []byte {
	text, _ := prog.texts.Load(prog.Fset.File(pos).Name())
	content, _ := text.([]byte)
	return content
}

// Loaded returns the user's packages, even those that do not compile.
func (prog *Program) Loaded() []*packages.Package {
	return slices.DeleteFunc(slices.Collect(packages.Postorder(prog.roots)), func(p *packages.Package) bool { return !Own(p) })
}

// Tied returns those of Loaded that imports tie to a named package, in either direction.
func (prog *Program) Tied() []*packages.Package {
	loaded, tied := prog.Loaded(), maps.Clone(prog.named)
	for grown := true; grown; {
		grown = false
		for _, p := range loaded {
			for _, q := range p.Imports {
				if Own(q) && tied[p.PkgPath] != tied[q.PkgPath] {
					tied[p.PkgPath], tied[q.PkgPath], grown = true, true, true
				}
			}
		}
	}
	return slices.DeleteFunc(loaded, func(p *packages.Package) bool { return !tied[p.PkgPath] })
}

// Unparsed reports whether a package of the user's has a syntax error.
func (prog *Program) Unparsed() bool {
	return slices.ContainsFunc(prog.Loaded(), func(p *packages.Package) bool {
		return slices.ContainsFunc(p.Errors, func(e packages.Error) bool { return e.Kind == packages.ParseError })
	})
}

// Has reports whether the package at an import path was found.
func (prog *Program) Has(path string) bool {
	return slices.ContainsFunc(prog.roots, func(p *packages.Package) bool { return p.PkgPath == path && found(p) })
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
	prog := &Program{Fset: token.NewFileSet(), named: map[string]bool{}, texts: new(sync.Map)}
	for _, p := range named {
		prog.named[p.PkgPath] = true
	}
	paths, err := env.related(named)
	if err != nil {
		return nil, err
	}
	cfg := env.config(packages.LoadAllSyntax | packages.NeedModule)
	cfg.Fset, cfg.ParseFile = prog.Fset, func(_ *token.FileSet, name string, src []byte) (*ast.File, error) {
		return prog.parse(env.GOROOT, name, src)
	}
	// Generated code imports these, whether or not the source does.
	if prog.roots, err = packages.Load(cfg, append(paths, sweep.Runtime, sweep.Runtime+"/slope")...); err != nil {
		return nil, goFailed(err)
	}
	return prog, prog.adopt(prog.roots, nil)
}

// related returns the named packages and those of their modules that depend on the runtime or have settings.
func (env *Env) related(named []*packages.Package) ([]string, error) {
	var paths, modules []string
	for _, p := range named {
		paths = append(paths, p.PkgPath)
		modules = append(modules, filepath.Join(p.Module.Dir, "..."))
	}
	slices.Sort(modules)
	all, err := packages.Load(env.config(packages.NeedName|packages.NeedFiles|packages.NeedImports|packages.NeedDeps), slices.Compact(modules)...)
	if err != nil {
		return nil, goFailed(err)
	}
	uses := map[string]bool{sweep.Runtime: true}
	for p := range packages.Postorder(all) {
		for _, q := range p.Imports {
			uses[p.ID] = uses[p.ID] || uses[q.ID]
		}
	}
	for _, p := range all {
		if _, err := os.Stat(filepath.Join(p.Dir, schedule.FileName)); err == nil || uses[p.ID] {
			paths = append(paths, p.PkgPath)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// adopt keeps the packages that compile, and returns the faults that matter.
func (prog *Program) adopt(roots []*packages.Package, added map[string]Addition) error {
	broken := map[*packages.Package]bool{}
	for p := range packages.Postorder(roots) {
		broken[p] = len(p.Errors) > 0 && !Opaque(p)
		for _, q := range p.Imports {
			broken[p] = broken[p] || broken[q]
		}
		if broken[p] {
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
			addFaults(&faults, p)
		}
	}
	return faults.Err()
}

// Own reports whether p is the user's, and so may be rewritten.
func Own(p *packages.Package) bool {
	return p.Module != nil && p.Module.Main && !inRuntime(p.PkgPath)
}

func inRuntime(path string) bool { return strings.HasPrefix(path+"/", sweep.Runtime+"/") }

// transparent lists the standard packages whose code is analysed like the user's.
var transparent = []string{"cmp", "slices", "maps", "sort", "container/heap", "container/list", "container/ring", "math/rand", "math/rand/v2", "internal/chacha8rand"}

// Opaque reports whether p is known by its declarations alone.
func Opaque(p *packages.Package) bool {
	standard := p.Module == nil && found(p)
	return standard && !slices.Contains(transparent, p.PkgPath) || inRuntime(p.PkgPath) && found(p)
}

// SweepsHeader starts a file of sweeps that adprof diff has kept.
const SweepsHeader = `// Code generated by "adprof diff --split"; DO NOT EDIT.`

// parse drops the bodies of most of the standard library, which would take
// most of the time to check. The faults that this causes are ignored.
func (prog *Program) parse(goroot, name string, src []byte) (*ast.File, error) {
	fset := prog.Fset
	if bytes.HasPrefix(src, []byte(SweepsHeader)) {
		return parser.ParseFile(fset, name, src, parser.PackageClauseOnly) // It is about to be written again.
	}
	dir, standard := strings.CutPrefix(filepath.ToSlash(filepath.Dir(name)), filepath.ToSlash(goroot)+"/src/")
	if !standard || slices.Contains(transparent, dir) {
		prog.texts.Store(name, src)
		f, err := parser.ParseFile(fset, name, src, parser.AllErrors|parser.ParseComments|parser.SkipObjectResolution)
		if err == nil {
			prog.replaceFunctions(name, f)
		}
		return f, err
	}
	f, err := parser.ParseFile(fset, name, withoutBodies(src), parser.SkipObjectResolution)
	if err != nil {
		f, err = parser.ParseFile(fset, name, src, parser.SkipObjectResolution)
	}
	return f, err
}

// withoutBodies empties the functions of a formatted file, whose bodies end at a brace in the first column.
func withoutBodies(src []byte) []byte {
	out, inside := make([]byte, 0, len(src)/2), false
	for line := range strings.Lines(string(src)) {
		inside = inside && line != "}\n"
		if !inside && !strings.HasPrefix(line, "// ") {
			out = append(out, line...)
			inside = strings.HasPrefix(line, "func ") && strings.HasSuffix(line, " {\n")
		}
	}
	return out
}
