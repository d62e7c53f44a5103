package instrument

import (
	"bytes"
	"flag"
	"go/format"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/internal/load"
	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/schedule"
	"github.com/adprof/adprof/internal/testmod"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// A corpus is a module of programs, each a package with a function Main that prints all that it computes.
type corpus struct {
	*testmod.Module
	t        *testing.T
	programs []string
	want     map[string]string // what each prints without adprof; or if that is "", the first time with it
	rounds   int
	settings string // the adprof.toml that each starts with
}

func newCorpus(t *testing.T, m *testmod.Module, programs []string) *corpus {
	t.Helper()
	c := &corpus{Module: m, t: t, programs: programs, want: map[string]string{}}
	m.Dispatch(programs)
	m.Build()
	for _, name := range programs {
		c.want[name] = m.Run(name)
	}
	return c
}

func (c *corpus) open() *Project {
	c.t.Helper()
	p, err := Open(load.Request{Dir: c.Dir, Patterns: []string{"./..."}})
	c.Must(err)
	return p
}

func (c *corpus) generate(p *Project) {
	c.t.Helper()
	files, err := p.Generate()
	c.Must(err)
	for _, f := range files {
		if formatted, _ := format.Source(f.Content); strings.HasSuffix(f.Path, twinSuffix) && !bytes.Equal(formatted, f.Content) {
			c.t.Errorf("%s is not formatted:\n%s", f.Path, cmp.Diff(string(formatted), string(f.Content)))
		}
	}
	c.Must(files.Apply())
	c.Build()
}

// check runs every program, compares it with the uninstrumented one, and returns its profile.
func (c *corpus) check(what string) map[string]*profile.Profile {
	c.t.Helper()
	profiles := map[string]*profile.Profile{}
	// Every other round spills.
	c.rounds++
	c.Env = []string{"ADPROF_MEMORY=4KiB"}[:c.rounds%2]
	for _, name := range c.programs {
		if got := c.Run(name); c.want[name] == "" {
			c.want[name] = got
		} else if got != c.want[name] {
			c.t.Errorf("%s, with %v and %s:\n%s", name, c.Env, what, cmp.Diff(c.want[name], got))
		}
		profiles[name] = c.Profile()
	}
	return profiles
}

func (c *corpus) forgetSchedule() {
	for _, pattern := range []string{"*", "*/*"} {
		paths, _ := filepath.Glob(filepath.Join(c.Dir, pattern, schedule.FileName))
		for _, path := range paths {
			c.Must(os.Remove(path))
		}
	}
	for _, name := range c.programs {
		c.Write(filepath.Join(name, schedule.FileName), c.settings)
	}
}

// inhibit regenerates the programs with just these sites inhibited, besides those that the source inhibits.
func (c *corpus) inhibit(ids []string) map[string]*profile.Profile {
	c.t.Helper()
	c.forgetSchedule()
	p := c.open()
	if len(ids) > 0 {
		_, err := p.Choose(ids, schedule.Inhibited)
		c.Must(err)
	}
	c.generate(p)
	return c.check("inhibited: " + strings.Join(ids, " "))
}

// randomSites returns about the given share of the profiles' sites.
func (c *corpus) randomSites(profiles map[string]*profile.Profile, rng *rand.Rand, share float64) []string {
	var ids []string
	for _, name := range c.programs {
		for _, s := range profiles[name].Sites {
			if !s.Joint && rng.Float64() < share {
				ids = append(ids, s.ID)
			}
		}
	}
	return ids
}

// fewSites returns the profiles with only n of the sites of each.
func (c *corpus) fewSites(profiles map[string]*profile.Profile, rng *rand.Rand, n int) map[string]*profile.Profile {
	profiles = maps.Clone(profiles)
	for _, name := range c.programs {
		p := &profile.Profile{PeakBytes: profiles[name].PeakBytes, Sites: slices.Clone(profiles[name].Sites)}
		profiles[name] = p
		rng.Shuffle(len(p.Sites), func(i, j int) { p.Sites[i], p.Sites[j] = p.Sites[j], p.Sites[i] })
		p.Sites = p.Sites[:min(n, len(p.Sites))]
	}
	return profiles
}

// checkPredictions inhibits each site of base in turn, one in every program at a time, and compares the peaks.
func (c *corpus) checkPredictions(inhibited []string, base map[string]*profile.Profile) (checked int) {
	c.t.Helper()
	for round := 0; ; round++ {
		ids := slices.Clone(inhibited)
		for _, p := range base {
			if round < len(p.Sites) && !p.Sites[round].Joint {
				ids = append(ids, p.Sites[round].ID)
			}
		}
		if len(ids) == len(inhibited) {
			return checked
		}
		for name, after := range c.inhibit(ids) {
			if p := base[name]; round < len(p.Sites) && !p.Sites[round].Joint {
				checked++
				if s := p.Sites[round]; after.PeakBytes-p.PeakBytes != s.DeltaPeakBytes {
					c.t.Errorf("%s: predicted %d, measured %d", s.ID, s.DeltaPeakBytes, after.PeakBytes-p.PeakBytes)
				}
			}
		}
	}
}

// checkTuning gives each program its best schedule for a budget, from profiles with all sites active.
func (c *corpus) checkTuning(all map[string]*profile.Profile, budget string) {
	c.t.Helper()
	c.forgetSchedule()
	var merged profile.Profile
	var inhibit []string
	promised, snapshots := map[string]int64{}, map[string]int{}
	for _, name := range c.programs {
		limit, err := tune.ParseBudget(budget, all[name].PeakBytes)
		c.Must(err)
		r, err := tune.Problem{Profiles: []*profile.Profile{all[name]}}.Fastest(c.t.Context(), limit)
		c.Must(err)
		if promised[name] = r.PeakBytes; r.PeakBytes > limit {
			c.t.Errorf("%s: promised %d with a budget of %d", name, r.PeakBytes, limit)
		}
		merged.Merge(all[name])
		maps.Copy(snapshots, r.Snapshots)
		inhibit = append(inhibit, r.Inhibit...)
	}
	p := c.open()
	p.Adopt(&merged, inhibit, snapshots)
	c.generate(p)
	for name, after := range c.check("tuned to " + budget) {
		if after.PeakBytes != promised[name] {
			c.t.Errorf("%s, tuned to %s: promised %d, measured %d", name, budget, promised[name], after.PeakBytes)
		}
	}
}

func golden(t *testing.T, path, got string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || string(want) != got {
		t.Errorf("%s: %v; if the change is right, run go test -update\n%s", path, err, cmp.Diff(string(want), got))
	}
}

// Each package of testdata/replay is one way for a replay to go wrong.
func TestReplaysDoNotShow(t *testing.T) {
	t.Parallel()
	mains, _ := filepath.Glob("testdata/replay/*/f.go")
	for i, path := range mains {
		mains[i] = filepath.Base(filepath.Dir(path))
	}
	c := newCorpus(t, testmod.New(t, "testdata/replay"), mains)

	var list strings.Builder
	sites, err := c.open().Sites()
	c.Must(err)
	c.Must(report.Sites(&list, sites, "text"))
	golden(t, "testdata/replay.golden", withoutFolder(list.String(), c.Dir))

	all := c.inhibit(nil)
	c.Exec("go", "vet", "./...")
	rng := rand.New(rand.NewPCG(1, 1))
	if c.inhibit(c.randomSites(all, rng, 0.5)); !testing.Short() {
		c.inhibit(c.randomSites(all, rng, 1))
	}

	c.forgetSchedule()
	verified, err := c.open().Overlay(true, false)
	c.Must(err)
	c.Must(verified.Apply())
	c.Build()
	c.check("replays verified")
}

func withoutFolder(text, dir string) string {
	return filepath.ToSlash(strings.ReplaceAll(text, dir+string(filepath.Separator), ""))
}
