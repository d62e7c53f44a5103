package diff

import (
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Result is the sweeps of a program.
type Result struct {
	// Files has the code for each package that needs any, by import path.
	Files map[string]File
	// Primals has, for the qualified name of a forward sweep with no primal beside it, the
	// function to call untaped; or a dot and a method's name, if its first argument is the receiver.
	Primals map[string]string
	// Notes are things that the user should know, but that are not faults.
	Notes []string

	generator *generator
	entries   []*entry
}

// A File is generated source, without its header.
type File struct {
	Content    []byte
	Constraint string // of the files that it is made from
}

// An output is the file of sweeps for one of the user's packages.
type output struct {
	pkg                  *packages.Package
	imports              *gosource.Imports
	runtime, math, slope string
	gen                  string
	declared             gosource.Names // at package level
	locals               gosource.Names // in any generated function
	methods              map[string]bool

	copies map[types.Object]string
	extras []string
	inits  []string
}

func (g *generator) outputOf(p *types.Package) *output {
	if o := g.outputs[p]; o != nil {
		return o
	}
	o := &output{pkg: g.packages[p], declared: gosource.Names{}, locals: gosource.Names{}, methods: map[string]bool{}, copies: map[types.Object]string{}}
	for _, name := range slices.Concat(p.Scope().Names(), load.DeclaredInTests(o.pkg)) {
		o.declared[name] = true
	}
	o.imports = gosource.NewImports(p, o.declared)
	// A package-level name may be neither a file's import, nor declared by a test.
	for _, file := range o.pkg.Syntax {
		for _, name := range o.pkg.TypesInfo.Scopes[file].Names() {
			o.locals[name] = true
		}
	}
	o.runtime, o.math, o.slope = o.imports.Name(sweep.Runtime, "ad"), o.imports.Name("math", "math"), o.imports.Name(sweep.Runtime+"/slope", "slope")
	o.gen = o.imports.Name(sweep.Gen, "gen")
	g.outputs[p] = o
	return o
}

// free reports whether a local can have a name without hiding anything that generated code may use, and reserves it.
func (o *output) free(name string) bool {
	ok := !o.declared[name] && types.Universe.Lookup(name) == nil && o.imports.Reserve(name)
	o.locals[name] = o.locals[name] || ok
	return ok
}

// declare returns a new package-level name.
func (o *output) declare(want string) string {
	return o.declared.FreshIf(want, func(name string) bool { return !o.locals[name] && o.imports.Reserve(name) })
}

func (o *output) canName(obj types.Object) bool { return load.CanName(o.pkg, obj) }

// sweepNames returns the names for the sweeps of a primal, which is a method if recv is not nil.
func (o *output) sweepNames(primal string, recv types.Type) (forward, backward string) {
	key := func(name string) string {
		if p, ok := recv.(*types.Pointer); ok {
			return p.Elem().String() + "." + name
		}
		return recv.String() + "." + name
	}
	taken := func(name string) bool {
		if recv == nil {
			return o.declared[name] || o.locals[name]
		}
		// A method that the type only inherits can be overridden.
		obj, path, _ := types.LookupFieldOrMethod(recv, true, o.pkg.Types, name)
		_, method := obj.(*types.Func)
		return obj != nil && (len(path) == 1 || !method) || o.methods[key(name)]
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
		o.methods[key(forward)], o.methods[key(backward)] = true, true
		return forward, backward
	}
	return o.declare(forward), o.declare(backward)
}

// where returns a position for a comment, which must be the same on every machine.
func (g *generator) where(pos token.Pos) string {
	p := g.prog.Fset.Position(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(p.Filename), p.Line)
}

// mark returns what to put at the start of a line so that it takes a position of the primal.
func mark(pos token.Pos) string { return fmt.Sprintf("\x00%d\x00", pos) }

var marks = regexp.MustCompile("\x00(\\d+)\x00")

func (g *generator) write(entries []*entry) (*Result, error) {
	texts, constraints := map[*output][]string{}, map[*output][]string{}
	result := &Result{Files: map[string]File{}, Primals: map[string]string{}, generator: g, entries: entries}
	for _, e := range entries {
		texts[e.out] = append(texts[e.out], e.text())
		result.Notes = append(result.Notes, e.notes()...)
	}
	result.Notes = slices.Concat(result.Notes, g.warnings(), g.loopWarnings())
	for _, f := range g.functions {
		texts[f.out] = append(texts[f.out], f.forwardText(), f.backwardText)
		result.Primals[f.out.pkg.PkgPath+"."+f.forwardName] = f.primal
		if f.syntax != nil && f.pkg == f.out.pkg {
			name := g.prog.Fset.Position(f.syntax.Pos()).Filename
			own := gosource.ReadHeader(g.prog.Text(f.syntax.Pos())).Without(load.SourceTag)
			constraints[f.out] = append(constraints[f.out], own, gosource.Implied(filepath.Base(name)))
		}
	}
	for _, o := range g.outputs {
		if len(texts[o])+len(o.inits) == 0 {
			continue
		}
		content, err := g.assemble(o, strings.Join(texts[o], ""))
		if err != nil {
			return nil, err
		}
		file := File{Content: content}
		for _, c := range slices.Compact(slices.Sorted(slices.Values(constraints[o]))) {
			file.Constraint = gosource.And(file.Constraint, gosource.Operand(c))
		}
		file.Constraint = gosource.And(file.Constraint, g.language(o, file.Constraint))
		result.Files[o.pkg.PkgPath] = file
	}
	return result, g.faults.Err()
}

// assemble makes a file of an output's functions.
func (g *generator) assemble(o *output, text string) ([]byte, error) {
	if len(o.inits) > 0 {
		text += "func init() {\n"
		for _, init := range o.inits {
			text += init + "\n"
		}
		text += "}\n\n"
	}
	text += strings.Join(o.extras, "\n")
	o.imports.Prune([]byte(marks.ReplaceAllString(text, "")))
	text = "package " + o.pkg.Name + "\n\n" + o.imports.Declaration() + "\n" + text

	origins, plain, at := map[int]token.Pos{}, []byte{}, 0
	for _, m := range marks.FindAllStringSubmatchIndex(text, -1) {
		plain, at = append(plain, text[at:m[0]]...), m[1]
		pos, _ := strconv.Atoi(text[m[2]:m[3]])
		origins[len(plain)] = token.Pos(pos)
	}
	return gosource.NewEditor(append(plain, text[at:]...)).Format(func(offset int) (string, int) {
		p := g.prog.Fset.Position(origins[offset])
		if !p.IsValid() {
			return "", 0
		} else if filepath.Dir(p.Filename) == o.pkg.Dir {
			return filepath.Base(p.Filename), p.Line
		}
		return g.foreignFile(origins[offset]), p.Line
	}, "sweeps.go", "")
}

// foreignFile names a dependency's file by its import path, as a trimmed build would.
func (g *generator) foreignFile(pos token.Pos) string {
	name := g.prog.Fset.Position(pos).Filename
	for _, p := range g.prog.All {
		if p.Dir == filepath.Dir(name) {
			return p.PkgPath + "/" + filepath.Base(name)
		}
	}
	return "rules.go"
}
