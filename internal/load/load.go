// Package load reads and type-checks the user's packages as they are without
// adprof, that is, under the build tag that hides generated files.
package load

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diag"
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

// Load loads a program. It fails, with all the faults, if a named package or one that it imports does not compile.
func Load(req Request) (*Program, error) {
	env, err := ReadEnv(req.Dir)
	if err != nil {
		return nil, err
	}
	named, err := env.List(req)
	if err != nil {
		return nil, err
	}
	prog := &Program{Fset: token.NewFileSet(), named: map[string]bool{}}
	for _, p := range named {
		prog.named[p.PkgPath] = true
	}
	paths, err := env.related(named)
	if err != nil {
		return nil, err
	}
	cfg := env.config(packages.LoadAllSyntax | packages.NeedModule)
	cfg.Fset, cfg.ParseFile = prog.Fset, env.parse
	roots, err := packages.Load(cfg, paths...)
	if err != nil {
		return nil, goFailed(err)
	}
	return prog, prog.adopt(roots)
}

// related returns the named packages and those of their modules that depend on the runtime.
func (env *Env) related(named []*packages.Package) ([]string, error) {
	var paths, modules []string
	for _, p := range named {
		paths = append(paths, p.PkgPath)
		modules = append(modules, filepath.Join(p.Module.Dir, "..."))
	}
	slices.Sort(modules)
	all, err := packages.Load(env.config(packages.NeedName|packages.NeedImports|packages.NeedDeps), slices.Compact(modules)...)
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
		if uses[p.ID] {
			paths = append(paths, p.PkgPath)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// adopt keeps the packages that compile, and returns the faults that matter.
func (prog *Program) adopt(roots []*packages.Package) error {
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
	for p := range packages.Postorder(slices.DeleteFunc(roots, func(p *packages.Package) bool { return !prog.Named(p) })) {
		echo := false
		for _, q := range p.Imports {
			echo = echo || broken[q] && len(q.GoFiles) > 0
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
	standard := p.Module == nil && len(p.GoFiles) > 0
	return standard && !slices.Contains(transparent, p.PkgPath) || inRuntime(p.PkgPath) && len(p.GoFiles) > 0
}

// parse drops the bodies of most of the standard library, which would take
// most of the time to check. The faults that this causes are ignored.
func (env *Env) parse(fset *token.FileSet, name string, src []byte) (*ast.File, error) {
	dir, standard := strings.CutPrefix(filepath.ToSlash(filepath.Dir(name)), filepath.ToSlash(env.GOROOT)+"/src/")
	if !standard || slices.Contains(transparent, dir) {
		return parser.ParseFile(fset, name, src, parser.AllErrors|parser.ParseComments|parser.SkipObjectResolution)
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
