package load

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/tools/go/packages"
)

// Files returns the paths in dir that end in suffix.
func Files(dir, suffix string) []string {
	entries, _ := os.ReadDir(dir) // The go command has reported a folder that cannot be read.
	var paths []string
	for _, e := range entries {
		if name := e.Name(); strings.HasSuffix(name, suffix) && name[0] != '.' && name[0] != '_' {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths
}

// WordsInTests returns the words in a package's test files, which are not loaded.
// A function whose name is not among them is not called by those tests.
func WordsInTests(p *packages.Package) map[string]bool {
	words := map[string]bool{}
	for _, path := range Files(p.Dir, "_test.go") {
		text, _ := os.ReadFile(path) // A test that cannot be read cannot be run.
		for word := range strings.FieldsFuncSeq(string(text), func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
			words[word] = true
		}
	}
	return words
}

// DeclaredInTests returns the package-level names that a package's own test files declare, which generated code must avoid.
func (prog *Program) DeclaredInTests(p *packages.Package) []string {
	names, known := prog.inTests[p.PkgPath]
	if !known {
		names = parseTests(p)
		prog.inTests[p.PkgPath] = names
	}
	return names
}

func parseTests(p *packages.Package) (names []string) {
	for _, path := range Files(p.Dir, "_test.go") {
		f, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil || f.Name.Name != p.Name {
			continue
		}
		for _, decl := range f.Decls {
			if fn, ok := decl.(*ast.FuncDecl); !ok || fn.Recv == nil {
				names = append(names, owners(decl)...)
			}
		}
	}
	return names
}
