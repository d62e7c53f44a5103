package casetest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/runtime/check"
)

// On programs whose gradients are right, --verify must find no fault, and must change nothing that they print or that is profiled.
func TestVerifyDoesNotShow(t *testing.T) {
	t.Parallel()
	m := corpus.Module(t)
	patterns := []string{"testdata/cases/*", "testdata/primals/*"}
	if testing.Short() && os.Getenv("CASES") == "" {
		patterns = []string{"testdata/cases/edge-*", "testdata/cases/wide-*", "testdata/primals/nested"}
	}
	var names []string
	for _, pattern := range patterns {
		names = append(names, addCases(m, pattern)...)
	}
	for _, name := range names {
		m.Write(name+"/main.go", "package p\n\nimport \"example.com/m/judge\"\n\nfunc Main() { judge.Run(F, FAdj, X, nil) }\n")
		settings, _ := os.ReadFile(filepath.Join(m.Dir, name, "adprof.toml")) // Most cases have none.
		m.Write(name+"/adprof.toml", "heads = ['F']\n"+string(settings))
	}
	m.Dispatch(names)
	m.UseGonum()
	p, err := project.Open(load.Request{Dir: m.Dir, Patterns: []string{"./..."}, Deps: true}, project.Options{Verify: true})
	m.Must(err)
	plain, err := p.Overlay(false, false)
	m.Must(err)
	verifying, err := p.Overlay(true, false)
	m.Must(err)

	observe := func(name string) string {
		text, profile := m.Run(name), m.Profile()
		var calls []string
		for _, s := range profile.Sites {
			calls = append(calls, fmt.Sprint(s.ID, s.Calls, s.DeltaPeakBytes))
		}
		return fmt.Sprint(text, profile.PeakBytes, profile.RoundTrips, slices.Sorted(slices.Values(calls)))
	}
	m.Must(plain.Apply())
	m.Build()
	want := map[string]string{}
	for _, name := range names {
		want[name] = observe(name)
	}
	m.Must(verifying.Apply())
	m.Build()
	m.Write("notes", "")
	m.Env = append(m.Env, check.NotesVariable+"=notes")
	for _, name := range names {
		if got := observe(name); got != want[name] {
			t.Errorf("%s: with --verify\n%s\nand without\n%s", name, got, want[name])
		}
	}
	notes, err := os.ReadFile(filepath.Join(m.Dir, "notes"))
	m.Must(err)
	for note := range strings.Lines(string(notes)) {
		// These two are among the heads that docs/verify.md says are not checked.
		if !strings.Contains(note, "a closure that changes") && !strings.Contains(note, "it calls io.ReadFull") {
			t.Error("a gradient was not decided:", note)
		}
	}
}
