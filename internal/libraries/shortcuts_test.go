package libraries

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// declarations returns the functions of one of gonum's packages, by the names that the table uses.
func declarations(t *testing.T, dir string) map[string]*ast.FuncDecl {
	t.Helper()
	found := map[string]*ast.FuncDecl{}
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil {
				found[fn.Name.Name] = fn
			} else if ok {
				found[strings.TrimPrefix(types.ExprString(fn.Recv.List[0].Type), "*")+"."+fn.Name.Name] = fn
			}
		}
	}
	return found
}

// A short cut whose code is not in gonum's source would be passed over in silence.
func TestShortCutsAreInGonum(t *testing.T) {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", Gonum).Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string]map[string]*ast.FuncDecl{}
	for key, cuts := range shortCuts {
		path, name, _ := strings.Cut(key, ".")
		if packages[path] == nil {
			packages[path] = declarations(t, filepath.Join(strings.TrimSpace(string(root)), path))
		}
		for _, cut := range cuts {
			if fn := packages[path][name]; fn == nil || len(cut.In(fn)) == 0 {
				t.Errorf("%s has no %s", key, cut.Code)
			}
		}
	}
}
