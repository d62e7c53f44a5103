package project

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Go has no exit hook, so the ways out of a program are rewritten one by one.

// hooked reports whether the package's exits are to be rewritten on disk. A primal that is differentiated stays as it is.
func (u *unit) hooked() bool { return u.settings.Profiling() && u.Sweeps == nil }

// mainOf returns a file's main function, if it is that of a program that uses the runtime.
func mainOf(f *code.File) *ast.FuncDecl {
	for _, decl := range f.AST.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && f.Name == "main" && fn.Name.Name == "main" && fn.Recv == nil && fn.Body != nil && f.UsesRuntime() {
			return fn
		}
	}
	return nil
}

// exits returns a file's calls that end the program, if that is one whose exit is hooked.
func (u *unit) exits(f *code.File) []*ast.CallExpr {
	var calls []*ast.CallExpr
	for n := range ast.Preorder(f.AST) {
		if expr, ok := n.(*ast.CallExpr); ok {
			if fn := f.CalleeOf(expr); fn != nil && effects.Exits(fn) {
				calls = append(calls, expr)
			}
		}
	}
	hooked := func(v *unit) bool { return v.Name == "main" && (v.selected || len(v.copies) > 0) && v.UsesRuntime() }
	if len(calls) == 0 || !u.within(hooked) {
		return nil
	}
	return calls
}

func (u *unit) hasExits() bool {
	return slices.ContainsFunc(u.Files, func(f *code.File) bool { return len(u.exits(f)) > 0 })
}

// hookExits returns the statement that the file's init function needs, if any.
func (u *unit) hookExits(w *code.Copy) string {
	for _, call := range u.exits(w.Source) {
		// The status of os.Exit may be computed by the very work that is profiled.
		var operand ast.Node = call.Fun
		if w.Source.CalleeOf(call).Name() == "Exit" {
			operand = call.Args[0]
		}
		w.Replace(operand.Pos(), operand.Pos(), w.Gen()+".Exiting(")
		w.Replace(operand.End(), operand.End(), ")")
	}
	main := mainOf(w.Source)
	if main == nil {
		return ""
	}
	w.Prepend(main.Body, "defer "+w.Runtime()+".Report()")
	// A program that handles signals itself ends by one of the other ways.
	return fmt.Sprintf("%s.ExitHook(%t)\n", w.Gen(), !u.dependsOnSignals())
}

func (u *unit) dependsOnSignals() bool {
	return slices.ContainsFunc(u.closure(), func(v *unit) bool { return v.Imports["os/signal"] != nil })
}

// testHooks returns the files that make a package's tests report when they end.
func (u *unit) testHooks() (change.Set, error) {
	paths := load.Files(u.Dir, "_test.go")
	if len(paths) == 0 {
		return nil, nil
	}
	const alias = "adprofRuntime"
	hook := fmt.Sprintf("package %s\n\nimport %s %q\n\nfunc init() { %[2]s.ExitHook(true) }\n", u.Name, alias, sweep.Gen)
	hookFile := change.File{Path: filepath.Join(u.Dir, "exit_adprof_test.go")}
	var files change.Set
	for _, path := range paths {
		src, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if edited := hookTestMain(src, alias); edited != nil {
			files = append(files, change.File{Path: path, Content: edited})
		}
	}
	if len(files) == 0 {
		hook = strings.Replace(hook, "\n\nimport", "\n\nimport \"testing\"\nimport", 1) + "\nfunc TestMain(m *testing.M) { " + alias + ".Exiting(m.Run()) }\n"
	}
	hookFile.Content = []byte(hook)
	return append(files, hookFile), nil
}

// hookTestMain returns a test file with its TestMain reporting, or nil if it has none.
func hookTestMain(src []byte, alias string) []byte {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	if err != nil {
		return nil // The go command will say what is wrong.
	}
	offset := fset.File(syntax.Pos()).Offset
	for _, decl := range syntax.Decls {
		fn, ok := decl.(*ast.FuncDecl)
		if !ok || fn.Name.Name != "TestMain" || fn.Recv != nil || fn.Body == nil {
			continue
		}
		e := gosource.NewEditor(src)
		e.Insert(offset(syntax.Name.End()), fmt.Sprintf("; import %s %q", alias, sweep.Gen))
		e.Insert(offset(fn.Body.Lbrace)+1, "defer "+alias+".Exiting(0); ")
		for n := range ast.Preorder(fn.Body) {
			if call, ok := n.(*ast.CallExpr); ok && len(call.Args) == 1 && string(src[offset(call.Pos()):offset(call.Lparen)]) == "os.Exit" {
				e.Insert(offset(call.Args[0].Pos()), alias+".Exiting(")
				e.Insert(offset(call.Args[0].End()), ")")
			}
		}
		return e.Bytes()
	}
	return nil
}
