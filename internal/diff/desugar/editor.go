package desugar

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
)

// An editor rewrites one file. No edit adds a line or moves code, so those in different places do not get in each other's way.
type editor struct {
	*types.Info
	pkg     *packages.Package
	file    *ast.File
	lines   *token.File
	text    []byte
	editor  *gosource.Editor
	edits   int
	names   gosource.Names
	imports map[string]string // the names of those that it adds, by path
}

func newEditor(prog *load.Program, pkg *packages.Package, file *ast.File) *editor {
	e := &editor{Info: pkg.TypesInfo, pkg: pkg, file: file, lines: prog.Fset.File(file.FileStart), text: prog.Text(file.FileStart)}
	e.editor, e.names, e.imports = gosource.NewEditor(e.text), gosource.Names{}, map[string]string{}
	for _, name := range slices.Concat(pkg.Types.Scope().Names(), e.Scopes[file].Names()) {
		e.names[name] = true
	}
	return e
}

// result returns the new text, or nil if e is nil or has made no edit.
func (e *editor) result() []byte {
	if e == nil || e.edits == 0 {
		return nil
	}
	for _, path := range slices.Sorted(maps.Keys(e.imports)) {
		e.insert(e.file.Name.End(), "; import %s %q", e.imports[path], path)
	}
	return e.editor.Bytes()
}

// replace replaces a stretch with one line of text. The line breaks that were in it follow that text, so it must not end an expression.
func (e *editor) replace(from, to token.Pos, format string, args ...any) {
	start, end := e.lines.Offset(from), e.lines.Offset(to)
	e.editor.Replace(start, end, fmt.Sprintf(format, args...)+strings.Repeat("\n", bytes.Count(e.text[start:end], []byte("\n"))))
	e.edits++
}

func (e *editor) insert(at token.Pos, format string, args ...any) { e.replace(at, at, format, args...) }

// line returns the text of an expression on one line.
func (e *editor) line(x ast.Expr) string {
	text := string(e.text[e.lines.Offset(x.Pos()):e.lines.Offset(x.End())])
	if tv := e.Types[x]; strings.Contains(text, "\n") && tv.Value != nil && tv.Value.Kind() == constant.String {
		return tv.Value.ExactString()
	} else if strings.Contains(text, "\n") {
		return types.ExprString(x)
	}
	return text
}

// spell returns the text of a type, under imports that nothing hides.
func (e *editor) spell(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == e.pkg.Types {
			return ""
		}
		return e.importName(p.Path(), p.Name())
	})
}

func (e *editor) importName(path, wish string) string {
	if e.imports[path] == "" {
		e.names.Collect(e.file)
		e.imports[path] = e.names.Fresh(wish)
	}
	return e.imports[path]
}

// outerJumps returns the breaks and continues that leave some statements, with no label.
func outerJumps(stmts ...ast.Stmt) (jumps []*ast.BranchStmt) {
	for _, s := range stmts {
		for _, j := range find[*ast.BranchStmt](s) {
			if j.Label == nil && j.Tok != token.FALLTHROUGH && targetOf(s, j) == nil {
				jumps = append(jumps, j)
			}
		}
	}
	return jumps
}

// targetOf returns the statement under root that a break or a continue with no label is for, or nil.
func targetOf(root ast.Node, jump *ast.BranchStmt) (target ast.Stmt) {
	for _, s := range find[ast.Stmt](root) {
		if !syntax.Within(jump.Pos(), s) {
			continue
		}
		switch s.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			target = s
		case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
			if jump.Tok == token.BREAK {
				target = s
			}
		}
	}
	return target
}

// labelJumps gives labels to jumps, so that they can be put inside a new loop or switch. It reports whether there were any.
func (e *editor) labelJumps(f function, jumps []*ast.BranchStmt) bool {
	labels := map[ast.Stmt]string{}
	for _, s := range find[*ast.LabeledStmt](f.body) {
		labels[s.Stmt] = s.Label.Name
	}
	for _, j := range jumps {
		target := targetOf(f.body, j)
		if labels[target] == "" {
			labels[target] = e.names.Fresh("outer")
			e.insert(target.Pos(), "%s: ", labels[target])
		}
		e.insert(j.End(), " %s", labels[target])
	}
	return len(jumps) > 0
}

// dropLabel takes out a label unless one of the jumps that are left uses it.
func (e *editor) dropLabel(f function, s *ast.LabeledStmt, gone func(*ast.BranchStmt) bool) {
	if !slices.ContainsFunc(find[*ast.BranchStmt](f.body), func(j *ast.BranchStmt) bool { return j.Label != nil && j.Label.Name == s.Label.Name && !gone(j) }) {
		e.replace(s.Pos(), s.Colon+1, "")
	}
}
