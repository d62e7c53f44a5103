package instrument

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/source/load"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/testkit/testmod"
	"github.com/adprof/adprof/runtime/profile"
)

// refused lists the cases that adprof diff must refuse. Scripts check what it says.
var refused = []string{"wide-defer", "wide-maps", "wide-waitgroup"}

var only = regexp.MustCompile(os.Getenv("CASES"))

// addCases copies in the folders that the patterns match, and returns their names.
func addCases(m *testmod.Module, patterns ...string) (names []string) {
	for _, pattern := range patterns {
		files, _ := filepath.Glob(filepath.Join(pattern, "f.go"))
		for _, file := range files {
			if name := filepath.Base(filepath.Dir(file)); !slices.Contains(refused, name) && only.MatchString(name) {
				addCase(m, name, os.DirFS(filepath.Dir(file)))
				names = append(names, name)
			}
		}
	}
	return names
}

// addCase copies in a program. One with packages of its own may import them from below trial/p.
func addCase(m *testmod.Module, name string, program fs.FS) {
	m.Must(fs.WalkDir(program, ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := fs.ReadFile(program, path)
		m.Write(filepath.Join(name, path), strings.ReplaceAll(string(content), `"trial/p/`, `"example.com/m/`+name+"/"))
		return err
	}))
}

// withHeads makes a corpus of packages that have F and X. The function call says how each is judged.
func withHeads(t *testing.T, m *testmod.Module, names []string, call func(name string) string) *corpus {
	t.Helper()
	c := &corpus{Module: m, t: t, programs: names, want: map[string]string{}, settings: map[string]string{}}
	for _, name := range names {
		m.Write(name+"/main.go", fmt.Sprintf("package p\n\nimport \"example.com/m/judge\"\n\nfunc Main() { judge.%s }\n", call(name)))
		inner, _ := filepath.Glob(filepath.Join(m.Dir, name, "*", schedule.FileName))
		for _, path := range inner {
			c.settings[path] = m.Read(path)
		}
		path := filepath.Join(m.Dir, name, schedule.FileName)
		externals, _ := os.ReadFile(path) // Most programs have none.
		c.settings[path] = "heads = ['F']\nsplit = true\n" + string(externals)
		m.Write(filepath.Join(name, schedule.FileName), c.settings[path])
	}
	m.Dispatch(names)
	return c
}

// judged makes a corpus of packages that have F and X, and that check their own gradients.
func judged(t *testing.T, m *testmod.Module, names []string) *corpus {
	t.Helper()
	return withHeads(t, m, names, func(name string) string {
		if strings.Contains(m.Read(filepath.Join(m.Dir, name, "f.go")), "func State()") {
			return "Run(F, FAdj, X, State)"
		}
		return "Run(F, FAdj, X, nil)"
	})
}

// useSweepsAsReference records what each program prints with its sweeps as they are before instrumenting.
// The adjoint of a fixed point is not that of its iterations, so a program with an FP-LOOP is left
// out, unless exact promises that its loops converge to the bit.
func (c *corpus) useSweepsAsReference(exact bool) {
	c.t.Helper()
	c.attempt(func(p *Project) error { return c.build(p, "-tags", load.SourceTag) })
	for _, name := range c.programs {
		if !exact && hasFixedPoint(c.Module, name) {
			continue
		}
		if out := c.TryRun(name); out.Err != nil {
			c.fail(name, "before instrumenting: "+out.Failure())
		} else {
			c.want[name] = out.Stdout
		}
	}
}

func hasFixedPoint(m *testmod.Module, name string) bool {
	outer, _ := filepath.Glob(filepath.Join(m.Dir, name, "*.go"))
	inner, _ := filepath.Glob(filepath.Join(m.Dir, name, "*", "*.go"))
	return slices.ContainsFunc(append(outer, inner...), func(path string) bool { return strings.Contains(m.Read(path), "$AD FP-LOOP") })
}

// checkSchedules runs a corpus with all sites active (and unless -short, some and none), and checks predictions for a few of each program's sites.
// It returns the profiles with all active.
func (c *corpus) checkSchedules(seed uint64, rounds int) (all map[string]*profile.Profile) {
	c.t.Helper()
	rng := rand.New(rand.NewPCG(seed, 4))
	all = c.inhibit(nil)
	var some []string
	base := all
	if !testing.Short() {
		c.inhibit(c.randomSites(all, rng, 1))
		some = c.randomSites(all, rng, 0.4)
		base = c.inhibit(some)
	}
	if checked := c.checkPredictions(some, c.fewSites(base, rng, rounds)); checked < len(c.programs)/2 {
		c.t.Errorf("only %d predictions were checked", checked)
	}
	return all
}

func TestDifferentiatedCases(t *testing.T) {
	t.Parallel()
	m := testmod.New(t, "testdata/judge")
	names := addCases(m, "../testdata/cases/*", "testdata/primals/*")
	m.UseGonum()
	c := judged(t, m, names)
	c.useSweepsAsReference(false)
	c.checkSchedules(1, 1)
	if !testing.Short() {
		m.Exec("go", "vet", "./...")
	}
}
