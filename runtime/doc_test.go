package ad_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Every exported name is kept for ever, so what only generated code calls belongs in package gen.
func TestOnlyAUsersNamesAreNotDeprecated(t *testing.T) {
	want := strings.Fields(`Close ConvergenceError Error Len NewTape Option Peak Pop PopBool PopFloat64 PopFloat64s PopInt Push PushBool
		PushFloat64 PushFloat64s PushInt Report SpillError StoppingRule Tape Try Turn Unwrap WithMemoryLimit WithSpillDir WithStoppingRule`)
	var got []string
	note := func(name *ast.Ident, doc *ast.CommentGroup) {
		if name.IsExported() && !strings.HasPrefix(doc.Text(), "Deprecated: ") {
			got = append(got, name.Name)
		}
	}
	paths, _ := filepath.Glob("*.go")
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.FuncDecl:
				note(n.Name, n.Doc)
			case *ast.TypeSpec:
				note(n.Name, n.Doc)
			case *ast.ValueSpec:
				for _, name := range n.Names {
					note(name, n.Doc)
				}
			}
		}
	}
	if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
		t.Errorf("the names are %v, want %v", got, want)
	}
}
