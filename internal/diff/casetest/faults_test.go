package casetest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

// An expectation is the want.json of a program in testdata/faults, whose README explains it.
type expectation struct {
	F, Tol float64
	Grad   []float64
	Must   string
	Env    map[string]string
}

// met reports whether the output of judge.Twice has the right values and gradients.
func (e expectation) met(out testmod.Outcome) bool {
	want := slices.Repeat(append([]float64{e.F}, e.Grad...), 2)
	got := strings.Fields(out.Stdout)
	if out.Err != nil || len(got) != len(want) {
		return false
	}
	for i, text := range got {
		scale := max(slices.Max(e.Grad), -slices.Min(e.Grad))
		if i%(1+len(e.Grad)) == 0 {
			scale = math.Abs(e.F)
		}
		if v, err := strconv.ParseFloat(text, 64); err != nil || !(math.Abs(v-want[i]) <= e.Tol*scale) {
			return false
		}
	}
	return true
}

func (e expectation) describe(out testmod.Outcome) string {
	if out.Err != nil {
		return out.Failure()
	}
	return fmt.Sprintf("want %v %v twice, got\n%s%s", e.F, e.Grad, out.Stdout, out.Messages())
}

var (
	// namesLine matches a position in the user's source. Generated files do not count.
	namesLine = regexp.MustCompile(`\b(f|q|mid|low)\.go:\d+`)
	// The runtime puts a tab before each further line of a panic's message.
	hasRemedy = regexp.MustCompile(`\n\t? {4}\S`)
)

// tells reports whether text has a message with a word, that names a line or a loop and gives a remedy.
func tells(text, word string) bool {
	return slices.ContainsFunc(corpus.Message.FindAllString(text, -1), func(m string) bool {
		return strings.Contains(m, word) && (namesLine.MatchString(m) || strings.Contains(m, "/loop#")) && hasRemedy.MatchString(m)
	})
}

const faultsFolder = "testdata/faults"

func TestFaults(t *testing.T) { checkFolder(t, faultsFolder) }

func TestLibraries(t *testing.T) { checkFolder(t, "testdata/libraries") }

func checkFolder(t *testing.T, folder string) {
	t.Parallel()
	paths, _ := filepath.Glob(folder + "/*/want.json")
	if len(paths) == 0 {
		t.Fatal("there are no programs in", folder)
	}
	byTarget := map[string]map[string]expectation{}
	for _, path := range paths {
		var e expectation
		data, err := os.ReadFile(path)
		if err == nil {
			err = json.Unmarshal(data, &e)
		}
		if err != nil || !slices.Contains([]string{"right", "told", "verified"}, e.Must) {
			t.Fatalf("%s: must is %q; %v", path, e.Must, err)
		}
		var env []string
		for _, key := range slices.Sorted(maps.Keys(e.Env)) {
			env = append(env, key+"="+e.Env[key])
		}
		if name, target := filepath.Base(filepath.Dir(path)), strings.Join(env, " "); only.MatchString(name) {
			if byTarget[target] == nil {
				byTarget[target] = map[string]expectation{}
			}
			byTarget[target][name] = e
		}
	}
	for target, wants := range byTarget {
		t.Run(cmp.Or(target, "native"), func(t *testing.T) { checkFaults(t, folder, testmod.ParseTarget(target), wants) })
	}
}

func checkFaults(t *testing.T, folder string, target testmod.Target, wants map[string]expectation) {
	target.Require(t)
	m := corpus.Module(t)
	m.Target, m.Optimize = target, []string{"..."}
	if testing.Short() && len(target.Env) == 0 {
		// Only these faults depend on what the compiler makes of a program.
		m.Optimize = []string{"append-...", "order-..."}
	}
	names := slices.Sorted(maps.Keys(wants))
	for _, name := range names {
		corpus.Add(m, name, os.DirFS(filepath.Join(folder, name)))
	}
	m.UseGonum()
	c := corpus.WithHeads(t, m, names, func(string) string { return "Twice(FAdj, X)" })
	c.Report = func(name, refusal string) {
		if wants[name].Must != "told" || !tells(refusal, "") {
			t.Errorf("%s must be %s, but cannot be built:\n%s", name, wants[name].Must, refusal)
		}
	}

	// These programs have come out wrong in a way that want.json allows. The value says whether --verify must notice.
	wrong := map[string]bool{}
	for _, flags := range []project.Flags{{}, {DefaultNoCheckpoint: true}} {
		var notes map[string]string
		c.Attempt(func(p *project.Project) error {
			p.SetProfiling(false)
			if _, err := p.SetFlags(flags); err != nil {
				return err
			}
			err := c.Instrument(p)
			notes = c.ByProgram(strings.Join(p.Summary(), "\n"))
			return err
		})
		for _, name := range c.Programs {
			switch e, out := wants[name], c.TryRun(name); {
			case e.met(out) && c.Want[name] != "" && c.Want[name] != out.Stdout:
				t.Errorf("%s depends on the schedule:\n%s%s", name, c.Want[name], out.Stdout)
			case e.met(out):
				c.Want[name] = out.Stdout
			case e.Must == "verified":
				wrong[name] = true
			case e.Must == "told" && (tells(notes[name]+out.Messages(), "warning:") || out.Err != nil && tells(out.Messages(), "")):
				wrong[name] = false
			default:
				t.Errorf("%s must be %s, but with %+v: %s", name, e.Must, flags, e.describe(out))
				c.Withdraw(name)
			}
		}
	}

	c.Report = nil
	c.AttemptWith(project.Options{Verify: true}, func(p *project.Project) error {
		p.ActivateAll()
		return c.BuildVerifying(p)
	})
	for _, name := range c.Programs {
		if toVerify, isWrong := wrong[name]; isWrong && !toVerify {
			continue
		}
		switch e, out := wants[name], c.TryRun(name); {
		case wrong[name] && (out.Err == nil || !namesLine.MatchString(out.Messages())):
			t.Errorf("%s is wrong, so --verify must fail and name a line: %s", name, e.describe(out))
		case !wrong[name] && !e.met(out):
			t.Errorf("%s is right, but not with --verify: %s", name, e.describe(out))
		}
	}
}
