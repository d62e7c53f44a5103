package load

import (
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
