package effects

import (
	"flag"
	"go/ast"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/txtar"

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/testkit/snippet"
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

func newProgram(t *testing.T, source string) *program {
	t.Helper()
	p := &program{Program: snippet.Load(t, source), lines: strings.Split(source, "\n")}
	p.Package = p.Packages[0]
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
