package instrument

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/load"
	"github.com/adprof/adprof/internal/testmod"
	"github.com/adprof/adprof/runtime/profile"
)

// refused lists the cases that adprof diff must refuse. Scripts check what it says.
var refused = []string{"wide-defer", "wide-maps", "wide-waitgroup"}

var approximate = []string{"fixedpoint", "nested"}

var only = regexp.MustCompile(os.Getenv("CASES"))

// addCases copies in the folders that a pattern matches, and returns their names.
func addCases(m *testmod.Module, pattern string) (names []string) {
	files, _ := filepath.Glob(filepath.Join(pattern, "f.go"))
	for _, file := range files {
		if name := filepath.Base(filepath.Dir(file)); !slices.Contains(refused, name) && only.MatchString(name) {
			m.Must(os.CopyFS(filepath.Join(m.Dir, name), os.DirFS(filepath.Dir(file))))
			names = append(names, name)
		}
	}
	return names
}

// differentiate makes a corpus of packages that have F and X. The reference is their sweeps as they are before instrumenting.
func differentiate(t *testing.T, m *testmod.Module, names []string) *corpus {
	t.Helper()
	c := &corpus{Module: m, t: t, programs: names, want: map[string]string{}, settings: "heads = ['F']\nsplit = true\n"}
	for _, name := range names {
		source, err := os.ReadFile(filepath.Join(m.Dir, name, "f.go"))
		m.Must(err)
		state := "nil"
		if strings.Contains(string(source), "func State()") {
			state = "State"
		}
		m.Write(name+"/main.go", fmt.Sprintf("package p\n\nimport \"example.com/m/judge\"\n\nfunc Main() { judge.Run(F, FAdj, X, %s) }\n", state))
	}
	m.Dispatch(names)
	c.forgetSchedule()
	files, err := c.open().Generate()
	m.Must(err)
	m.Must(files.Apply())
	m.Build("-tags", load.SourceTag)
	for _, name := range names {
		// The adjoint of a fixed point is only close to that of its iterations.
		if got := m.Run(name); !slices.Contains(approximate, name) {
			c.want[name] = got
		}
	}
	return c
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
	names := append(addCases(m, "../testdata/cases/*"), addCases(m, "testdata/primals/*")...)
	m.UseGonum()
	differentiate(t, m, names).checkSchedules(1, 1)
	if !testing.Short() {
		m.Exec("go", "vet", "./...")
	}
}
