package spell

import (
	"fmt"
	"go/ast"
	"go/types"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Program is the source, and the files of sweeps that are being written for it.
type Program struct {
	*syntax.Program
	Files []*File

	refusals []refusal
}

// A File is the sweeps for one of the user's packages: the names that are taken there, and what it has besides functions.
type File struct {
	Package                   *packages.Package
	Imports                   *gosource.Imports
	Runtime, Gen, Math, Slope string   // the names of those imports
	Extras                    []string // declarations
	Inits                     []string // statements of its init function
	Links                     bool     // it has a //go:linkname

	declared gosource.Names // at package level
	locals   gosource.Names // in any generated function
	methods  map[string]bool
	copies   map[types.Object]string
	routes   map[types.Object]*Route // of the copies
	helpers  map[string]string       // see once
	borrowed map[*ast.File]*packages.Package
}

// File returns the file for a package.
func (p *Program) File(pkg *types.Package) *File {
	if i := slices.IndexFunc(p.Files, func(f *File) bool { return f.Package.Types == pkg }); i >= 0 {
		return p.Files[i]
	}
	f := &File{
		Package: p.Package(pkg), declared: gosource.Names{}, locals: gosource.Names{}, methods: map[string]bool{},
		copies: map[types.Object]string{}, routes: map[types.Object]*Route{}, helpers: map[string]string{}, borrowed: map[*ast.File]*packages.Package{},
	}
	for _, name := range slices.Concat(pkg.Scope().Names(), p.DeclaredInTests(f.Package)) {
		f.declared[name] = true
	}
	f.Imports = gosource.NewImports(pkg, f.declared)
	// A package-level name may be neither a file's import, nor declared by a test.
	for _, file := range f.Package.Syntax {
		for _, name := range f.Package.TypesInfo.Scopes[file].Names() {
			f.locals[name] = true
		}
	}
	f.Runtime, f.Gen = f.Imports.Name(sweep.Runtime, "ad"), f.Imports.Name(sweep.Gen, "gen")
	f.Math, f.Slope = f.Imports.Name("math", "math"), f.Imports.Name(sweep.Runtime+"/slope", "slope")
	p.Files = append(p.Files, f)
	return f
}

// Init adds a call of the runtime to the file's init function, unless it is there.
func (f *File) Init(format string, args ...any) {
	if text := f.Gen + "." + fmt.Sprintf(format, args...); !slices.Contains(f.Inits, text) {
		f.Inits = append(f.Inits, text)
	}
}

// InitEarly is Init for a call that must come before any init function runs.
func (f *File) InitEarly(format string, args ...any) {
	f.Extras = append(f.Extras, "var _ = func() bool {\n"+f.Gen+"."+fmt.Sprintf(format, args...)+"\nreturn true\n}()\n")
}

// once declares a helper the first time that it is asked for, and returns its name. The name that it wishes for starts the key.
func (f *File) once(key string, declare func(name string) string) string {
	if f.helpers[key] == "" {
		want, _, _ := strings.Cut(key, " ")
		f.helpers[key] = f.Declare(want)
		text := declare(f.helpers[key])
		f.Extras = append(f.Extras, text)
	}
	return f.helpers[key]
}

// RuntimePath returns the path of a package as a running program has it.
func RuntimePath(p *packages.Package) string {
	if p.Name == "main" {
		return "main"
	}
	return p.PkgPath
}

// Copied returns what the file has copies of.
func (f *File) Copied() iter.Seq[types.Object] { return maps.Keys(f.copies) }

// Free reports whether a local can have a name without hiding anything that generated code may use, and reserves it.
func (f *File) Free(name string) bool {
	ok := !f.declared[name] && types.Universe.Lookup(name) == nil && f.Imports.Reserve(name)
	f.locals[name] = f.locals[name] || ok
	return ok
}

// Declare returns a new package-level name.
func (f *File) Declare(want string) string {
	return f.declared.FreshIf(want, func(name string) bool { return !f.locals[name] && f.Imports.Reserve(name) })
}

// CanName reports whether the file can refer to a package-level object.
func (f *File) CanName(obj types.Object) bool { return load.CanName(f.Package, obj) }

// SweepNames returns the names for the sweeps of a primal, which is a method if recv is not nil.
func (f *File) SweepNames(primal string, recv types.Type) (forward, backward string) {
	key := func(name string) string {
		if p, ok := recv.(*types.Pointer); ok {
			return p.Elem().String() + "." + name
		}
		return recv.String() + "." + name
	}
	taken := func(name string) bool {
		if recv == nil {
			return f.declared[name] || f.locals[name]
		}
		// A method that the type only inherits can be overridden.
		obj, path, _ := types.LookupFieldOrMethod(recv, true, f.Package.Types, name)
		_, method := obj.(*types.Func)
		return obj != nil && (len(path) == 1 || !method) || f.methods[key(name)]
	}
	for n := 0; forward == "" || taken(forward) || taken(backward); n++ {
		switch base := primal + strconv.Itoa(n); {
		case n == 0:
			forward, backward = primal+"Fwd", primal+"Bwd"
		case n == 1:
			forward, backward = primal+"_fwd", primal+"_bwd"
		case !taken(base):
			forward, backward = base+"Fwd", base+"Bwd"
		}
	}
	if recv != nil {
		f.methods[key(forward)], f.methods[key(backward)] = true, true
		return forward, backward
	}
	return f.Declare(forward), f.Declare(backward)
}
