package casetest

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

var only = regexp.MustCompile(os.Getenv("CASES"))

// addCases copies in the folders that the patterns match, and returns their names.
func addCases(m *testmod.Module, patterns ...string) (names []string) {
	for _, pattern := range patterns {
		files, _ := filepath.Glob(filepath.Join(pattern, "f.go"))
		for _, file := range files {
			if name := filepath.Base(filepath.Dir(file)); only.MatchString(name) {
				corpus.Add(m, name, os.DirFS(filepath.Dir(file)))
				names = append(names, name)
			}
		}
	}
	return names
}

func TestDifferentiatedCases(t *testing.T) {
	t.Parallel()
	m := corpus.Module(t)
	names := addCases(m, "testdata/cases/*", "testdata/primals/*")
	m.UseGonum()
	c := corpus.Judged(t, m, names)
	c.UseSweepsAsReference(false)
	c.CheckSchedules(1, 1)
	if !testing.Short() {
		m.Exec("go", "vet", "./...")
	}
}
