package effects

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

var update = flag.Bool("update", false, "rewrite the answers in testdata")

// Each section of an archive in testdata is a program, with questions about the line above them:
//
//	scale(u, v)
//	//? Call.Writes => u[]
//
// Those of questions_test.go can be asked. The flag -update rewrites what follows each arrow.
func TestAnswers(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	asked := map[string]bool{}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for i, section := range archive.Files {
			p := newProgram(t, string(section.Data))
			for _, q := range p.questions {
				asked[q.name], asked[q.view] = true, true
			}
			t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar")+"/"+section.Name, func(t *testing.T) {
				archive.Files[i].Data = []byte(p.answer(t))
			})
		}
		if *update {
			if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, name := range allQuestions() {
		if !asked[name] {
			t.Errorf("no program asks %s", name)
		}
	}
}

// A program is one package, type-checked in memory.
type program struct {
	*load.Program
	*packages.Package
	lines     []string
	questions []*question

	analysis *Analysis
	flow     *Flow
}

// A question is a line such as "//? Replay | Names Snapshot => u: a b". What follows the bar is a view of the places.
type question struct {
	*program
	line           int
	name, view     string
	args, viewArgs []string
	want           string
	node           ast.Node // the statement or declaration that it is about
	function       ast.Node // the innermost one around that
}

var questionLine = regexp.MustCompile(`^(\s*//\? (\S+)([^|=]*?)(?: \| (\S+)([^=]*?))?)(?: => ?(.*))?$`)

// stubs has the declarations that programs may use, by the name of their package.
var stubs = map[string]string{
	"ad": `type Tape struct{ n int }
		func (*Tape) PushFloat64(float64); func (*Tape) PopFloat64() float64
		func Push[T any](*Tape, T) {}; func Pop[T any](*Tape) T {}
		func Function[F any](f F, forward, backward any) {}; func Closure[F any](t *Tape, f F, forward, backward any) {}
		func Captures[F any](t *Tape, f F, variables ...any) {}; func Forward[S, F any](*Tape, F) S {}`,
	"errors":  `func As(error, any) bool`,
	"flag":    `func IntVar(*int, string, int, string); func Parse()`,
	"fmt":     `func Println(...any) (int, error); func Sprint(...any) string`,
	"log":     `func Fatal(...any); func Panic(...any)`,
	"math":    `func Sin(float64) float64; func Floor(float64) float64; func Float64bits(float64) uint64; func Float64frombits(uint64) float64`,
	"os":      `func Exit(int)`,
	"reflect": `type Value struct{ p *int }; func ValueOf(any) Value; func (Value) SetInt(int64)`,
	"sync":    `type WaitGroup struct{ n int }; func (*WaitGroup) Go(func()); func (*WaitGroup) Wait()`,
}

// newProgram loads declarations, to which it adds a package clause and imports without changing their lines.
func newProgram(t *testing.T, source string) *program {
	t.Helper()
	p := &program{Program: &load.Program{Fset: token.NewFileSet()}, lines: strings.Split(source, "\n")}
	header := "package p;"
	for name, declarations := range stubs {
		if regexp.MustCompile(`\b` + name + `\.[A-Z]`).MatchString(source) {
			path := name
			if name == "ad" {
				path = sweep.Runtime
			}
			p.check(t, path, "package "+name+";"+declarations, nil)
			header += fmt.Sprintf("import %q;", path)
		}
	}
	p.Package = p.check(t, "p", header+source, &packages.Module{Main: true})
	p.Packages = []*packages.Package{p.Package}
	subject := 0
	for i, line := range p.lines {
		m := questionLine.FindStringSubmatch(line)
		if m == nil {
			subject = i + 1
			continue
		}
		q := &question{program: p, line: i, name: m[2], args: strings.Fields(m[3]), view: m[4], viewArgs: strings.Fields(m[5]), want: m[6]}
		if q.findSubject(subject); q.node == nil {
			t.Fatalf("no statement or declaration starts above %s", line)
		}
		p.lines[i], p.questions = m[1], append(p.questions, q)
	}
	return p
}

func (p *program) check(t *testing.T, path, source string, module *packages.Module) *packages.Package {
	t.Helper()
	file, err := parser.ParseFile(p.Program.Fset, path+".go", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	pkg := &packages.Package{PkgPath: path, Module: module, Dir: "testdata", GoFiles: []string{path + ".go"}, Syntax: []*ast.File{file}, TypesInfo: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}}
	config := types.Config{Importer: p, IgnoreFuncBodies: module == nil}
	if pkg.Types, err = config.Check(path, p.Program.Fset, pkg.Syntax, pkg.TypesInfo); err != nil {
		t.Fatal(err)
	}
	p.All = append(p.All, pkg)
	return pkg
}

func (p *program) Import(path string) (*types.Package, error) {
	for _, pkg := range p.All {
		if pkg.PkgPath == path {
			return pkg.Types, nil
		}
	}
	return nil, os.ErrNotExist
}

func (p *program) lineOf(pos token.Pos) int { return p.Program.Fset.Position(pos).Line }

func (q *question) findSubject(line int) {
	ast.PreorderStack(q.Syntax[0], nil, func(n ast.Node, stack []ast.Node) bool {
		_, statement := n.(ast.Stmt)
		_, declaration := n.(ast.Decl)
		if q.node == nil && (statement || declaration) && q.lineOf(n.Pos()) == line && n.Pos() > q.Syntax[0].Name.End() {
			if d, ok := n.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
				return false
			}
			q.node = n
			for _, outer := range append(stack, n) {
				switch outer.(type) {
				case *ast.FuncDecl, *ast.FuncLit:
					q.function = outer
				}
			}
		}
		return true
	})
}

// answer checks the answers, and returns the source with the right ones.
func (p *program) answer(t *testing.T) string {
	t.Helper()
	for _, q := range p.questions {
		got := q.answer(t)
		if p.lines[q.line] += " => " + got; got != q.want && !*update {
			t.Errorf("line %d of the program:\n%s\nwant: %s", q.line+1, strings.TrimSpace(p.lines[q.line]), q.want)
		}
	}
	return strings.Join(p.lines, "\n")
}
