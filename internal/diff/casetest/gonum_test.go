package casetest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

var gonumVersion = flag.String("gonum", "", "the version of gonum for TestGonum, if not that in go.mod")

// toldAtOrigin has the functions whose gradient adprof cannot find there, with what shows it.
var toldAtOrigin = map[string]string{
	"UpdateByZero":   "adprof: cannot differentiate Cholesky.SymRankOne",
	"VerySingular":   "of the gradient is NaN",
	"Renyi":          "adprof: cannot differentiate Renyi",
	"ZeroAxis":       "adprof: cannot differentiate a rotation by 0",
	"RootOfIdentity": "of the gradient is NaN",
}

// shortGonum has the functions that are checked with -short, since all of them make 4 MB of sweeps.
var shortGonum = regexp.MustCompile(`^(Ranks|Vectors|SquaredNorms|.*Singular|Cholesky|Update.*|CrossEntropy|Beta|StudentsT|EmptyInterval|Linear|Plane|Space|Matrices|ZeroAxis|Quat.*|Dual.*|Hyperdual)$`)

func TestGonum(t *testing.T) {
	t.Parallel()
	m := testmod.New(t)
	heads := addGonumPrograms(m)
	if len(heads) == 0 {
		t.Skip("CASES picks none of these")
	}
	var calls strings.Builder
	for _, head := range heads {
		fmt.Fprintf(&calls, "%q: {p.%[1]s, p.%[1]sAdj},\n", head)
	}
	m.Write("p/adprof.toml", "profile = false\nheads = ['"+strings.Join(heads, "', '")+"']\n")
	m.Write("main.go", m.Read(filepath.Join(testmod.Root(), "internal/diff/casetest/testdata/gonum/check/main.go")))
	m.Write("heads.go", "package main\n\nimport \"example.com/m/p\"\n\nvar heads = map[string]head{\n"+calls.String()+"}\n")
	if m.UseGonum(); *gonumVersion != "" {
		m.Exec("go", "mod", "edit", "-replace", libraries.Gonum+"="+libraries.Gonum+"@"+*gonumVersion)
		m.Exec("go", "list", "-mod=mod", "-deps", "./...")
	}
	p, err := project.Open(load.Request{Dir: m.Dir, Patterns: []string{"./p"}, Deps: true}, project.Options{})
	m.Must(err)
	m.Must(p.Write())
	m.Build()
	for _, head := range heads {
		if got, want := m.Run(head, "origin"), toldAtOrigin[head]; (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s at the origin: got %q, want %q", head, got, want)
		}
		if got := m.Run(head, "nearby"); got != "" {
			t.Errorf("%s near the origin: %s", head, got)
		}
	}
}

// addGonumPrograms copies in the package, and returns the functions to check.
func addGonumPrograms(m *testmod.Module) (heads []string) {
	paths, _ := filepath.Glob("testdata/gonum/*.go")
	exported := regexp.MustCompile(`(?m)^func ([A-Z]\w*)`)
	for _, path := range paths {
		if filepath.Base(path) == "recent.go" && *gonumVersion != "" && *gonumVersion < "v0.17" {
			continue
		}
		text, err := os.ReadFile(path)
		m.Must(err)
		m.Write("p/"+filepath.Base(path), string(text))
		for _, match := range exported.FindAllStringSubmatch(string(text), -1) {
			if name := match[1]; only.MatchString(name) && (!testing.Short() || only.String() != "" || shortGonum.MatchString(name)) {
				heads = append(heads, name)
			}
		}
	}
	return heads
}
