package gonum

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A directive is a parsed line of either kind.
type directive struct {
	rule   bool
	params []string            // the forward function's, after the tape
	lists  map[string][]string // writes, sets and scratch
	needs  map[string][]string // the parameters that make each one needed, or nil for always
}

func (d directive) has(list, param string) bool { return slices.Contains(d.lists[list], param) }

func (d directive) written(param string) bool {
	return d.has("writes", param) || d.has("sets", param) || d.has("scratch", param)
}

func (d directive) needed(param string, active map[string]bool) bool {
	by, ok := d.needs[param]
	return ok && (by == nil || slices.ContainsFunc(by, func(p string) bool { return active[p] }))
}

var (
	directiveLine = regexp.MustCompile(`^//adprof:(rule|effects) (\S+)(.*)`)
	clause        = regexp.MustCompile(`(\w+)\((.*?)\)`)
	word          = regexp.MustCompile(`\w+`)
)

func parseClauses(text string) directive {
	d := directive{lists: map[string][]string{}, needs: map[string][]string{}}
	for _, c := range clause.FindAllStringSubmatch(text, -1) {
		if c[1] != "needs" {
			d.lists[c[1]] = word.FindAllString(c[2], -1)
			continue
		}
		for _, item := range strings.Split(c[2], ";") {
			params, by, _ := strings.Cut(item, ":")
			for _, p := range word.FindAllString(params, -1) {
				d.needs[p] = word.FindAllString(by, -1)
			}
		}
	}
	return d
}

// sources parses the files of a directory, without its tests.
func sources(t *testing.T, dir string) (files []*ast.File) {
	names, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		f, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, f)
	}
	return files
}

// functions returns the functions of a directory that are not methods.
func functions(t *testing.T, dir string) map[string]*ast.FuncDecl {
	funcs := map[string]*ast.FuncDecl{}
	for _, f := range sources(t, dir) {
		for _, decl := range f.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil {
				funcs[fn.Name.Name] = fn
			}
		}
	}
	return funcs
}

// directives returns this package's directives by the names of their functions, such as "Gemm".
func directives(t *testing.T) map[string]directive {
	all, funcs := map[string]directive{}, functions(t, ".")
	for _, f := range sources(t, ".") {
		for _, group := range f.Comments {
			for _, c := range group.List {
				m := directiveLine.FindStringSubmatch(c.Text)
				if m == nil {
					continue
				}
				_, name, _ := strings.Cut(m[2], ".")
				d := parseClauses(m[3])
				if d.rule = m[1] == "rule"; d.rule {
					d.params = paramNames(funcs[name+"Fwd"])[1:]
				}
				if _, ok := all[name]; ok {
					t.Errorf("%s has two directives", name)
				}
				all[name] = d
			}
		}
	}
	return all
}

func paramNames(fn *ast.FuncDecl) (names []string) {
	for _, field := range fn.Type.Params.List {
		for _, name := range field.Names {
			names = append(names, name.Name)
		}
	}
	return names
}

// libraryDir returns the directory of the package that declares a function.
func libraryDir(f any) string {
	pc := reflect.ValueOf(f).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return filepath.Dir(file)
}

func TestEveryFunctionHasADirective(t *testing.T) {
	all := directives(t)
	for _, dir := range []string{libraryDir(blas64.Gemm), libraryDir(lapack64.Geev)} {
		funcs := functions(t, dir)
		if len(funcs) == 0 {
			t.Fatalf("no functions in %s", dir)
		}
		for name, fn := range funcs {
			if _, ok := all[name]; !ok && fn.Name.IsExported() && name != "Use" && name != "Implementation" {
				t.Errorf("%s has neither a rule nor effects", name)
			}
		}
	}
}

func TestDirectivesNameParameters(t *testing.T) {
	library := functions(t, libraryDir(blas64.Gemm))
	maps.Copy(library, functions(t, libraryDir(lapack64.Geev)))
	maps.Copy(library, functions(t, libraryDir(mat.NewDense)))
	for name, d := range directives(t) {
		if !d.rule {
			d.params = paramNames(library[name])
		}
		var named []string
		for _, list := range d.lists {
			named = append(named, list...)
		}
		for param, by := range d.needs {
			named = append(append(named, param), by...)
		}
		for _, param := range named {
			if !slices.Contains(d.params, param) {
				t.Errorf("%s has no parameter %s", name, param)
			}
		}
	}
}
