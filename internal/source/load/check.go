package load

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/types"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/libraries"

	"github.com/adprof/adprof/internal/source/gosource"
)

// A checker parses and type-checks packages when they are first needed. Most of what
// a program depends on is never needed, and go/packages would check it all.
type checker struct {
	prog  *Program
	sizes types.Sizes
	once  map[*packages.Package]*sync.Once
	slots chan struct{} // These bound the number of files that are open.
}

func newChecker(prog *Program, arch string) *checker {
	c := &checker{prog, types.SizesFor("gc", arch), map[*packages.Package]*sync.Once{}, make(chan struct{}, runtime.GOMAXPROCS(0))}
	for p := range packages.Postorder(prog.roots) {
		c.once[p] = new(sync.Once)
	}
	return c
}

// need gives packages their syntax and types.
func (c *checker) need(list ...*packages.Package) {
	var group sync.WaitGroup
	for _, p := range list {
		group.Go(func() { c.once[p].Do(func() { c.load(p) }) })
	}
	group.Wait()
}

func (c *checker) load(p *packages.Package) {
	p.Fset, p.TypesSizes = c.prog.Fset, c.sizes
	if p.PkgPath == "unsafe" {
		p.Types = types.Unsafe
		return
	}
	if c.parseFiles(p); Opaque(p) {
		keepExported(p)
	} else if !Own(p) {
		c.prog.addStandIns(p)
	}
	var imports []*packages.Package
	for _, f := range p.Syntax {
		for _, spec := range f.Imports {
			if q := p.Imports[importPath(spec)]; q != nil && !slices.Contains(imports, q) {
				imports = append(imports, q)
			}
		}
	}
	c.need(imports...)
	// A dependency compiles as it is, but may have lost the functions that used an import.
	typeCheck(p, !Own(p))
}

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // The parser has reported a path that is malformed.
	return path
}

func (c *checker) parseFiles(p *packages.Package) {
	names := p.CompiledGoFiles
	if len(names) == 0 {
		names = p.GoFiles
	}
	files, failures := make([]*ast.File, len(names)), make([]error, len(names))
	var group sync.WaitGroup
	for i, name := range names {
		c.slots <- struct{}{}
		group.Go(func() {
			files[i], failures[i] = c.parse(libraries.FileFor(p.PkgPath, name), p)
			<-c.slots
		})
	}
	group.Wait()
	p.Syntax = slices.DeleteFunc(files, func(f *ast.File) bool { return f == nil })
	for i, err := range failures {
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			for _, e := range list {
				p.Errors = append(p.Errors, packages.Error{Pos: e.Pos.String(), Msg: e.Msg, Kind: packages.ParseError})
			}
		} else if err != nil {
			p.Errors = append(p.Errors, packages.Error{Pos: names[i] + ":1", Msg: err.Error(), Kind: packages.ParseError})
		}
	}
}

func (c *checker) parse(name string, p *packages.Package) (*ast.File, error) {
	src, err := os.ReadFile(name)
	switch {
	case err != nil:
		return nil, err
	case Opaque(p):
		return parseDeclarations(c.prog.Fset, name, src)
	case IsKeptSweeps(src):
		return parser.ParseFile(c.prog.Fset, name, src, parser.PackageClauseOnly) // It is about to be written again.
	}
	// The parser drops carriage returns from comments and raw strings, which would put their ends out of place.
	c.prog.stored.Store(name, src)
	// Directives and the names of sites go by the lines that the user sees. Only cgo's output needs its own //line comments.
	if src = gosource.Unix(src); slices.Contains(p.GoFiles, name) {
		src = gosource.WithoutLineDirectives(src)
	}
	return c.prog.parse(name, src)
}

// parse parses a file whose code is read, and keeps its text.
func (prog *Program) parse(name string, text []byte) (*ast.File, error) {
	f, err := parser.ParseFile(prog.Fset, name, text, parser.AllErrors|parser.ParseComments|parser.SkipObjectResolution)
	if f != nil {
		prog.texts.Store(prog.Fset.File(f.FileStart), text)
	}
	return f, err
}

// typeCheck gives a package its types, once its imports have theirs. The faults go in p.Errors.
// If it is lenient, what is declared or imported need not be used.
func typeCheck(p *packages.Package, lenient bool) {
	config := &types.Config{Importer: importer(p.Imports), Sizes: p.TypesSizes, IgnoreFuncBodies: Opaque(p), FakeImportC: Opaque(p), Error: func(err error) {
		if e, ok := errors.AsType[types.Error](err); ok && (!e.Soft || !lenient) {
			p.Errors = append(p.Errors, packages.Error{Pos: p.Fset.Position(e.Pos).String(), Msg: e.Msg, Kind: packages.TypeError})
		}
	}}
	config.GoVersion = Language(p, "")
	if !Opaque(p) {
		p.TypesInfo = newInfo(p.Syntax)
	}
	p.Types = types.NewPackage(p.PkgPath, p.Name)
	_ = types.NewChecker(config, p.Fset, p.Types, p.TypesInfo).Files(p.Syntax) // It returns the first of p.Errors.
}

// newInfo sizes the largest tables by the length of the source, since growing them takes much of the checker's time.
func newInfo(files []*ast.File) *types.Info {
	size := 0
	for _, f := range files {
		size += int(f.FileEnd - f.FileStart)
	}
	return &types.Info{
		Types: make(map[ast.Expr]types.TypeAndValue, size/6), Defs: map[*ast.Ident]types.Object{}, Uses: make(map[*ast.Ident]types.Object, size/8),
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
}

type importer map[string]*packages.Package

func (im importer) Import(path string) (*types.Package, error) {
	if p := im[path]; p != nil && p.Types != nil {
		return p.Types, nil
	}
	return nil, fmt.Errorf("package %s is not loaded", path)
}
