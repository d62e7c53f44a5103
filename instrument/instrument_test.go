package instrument

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/testkit/testmod"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

var update = flag.Bool("update", false, "rewrite the golden files")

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
					c.fail(name, fmt.Sprintf("%s: predicted %d, measured %d, with these inhibited: %s",
						s.ID, s.DeltaPeakBytes, after.PeakBytes-p.PeakBytes, c.sitesOf(name, inhibited)))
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
		if err != nil {
			c.fail(name, "tuning: "+err.Error())
			continue
		}
		if promised[name] = r.PeakBytes; r.PeakBytes > limit {
			c.fail(name, fmt.Sprintf("promised %d with a budget of %d", r.PeakBytes, limit))
		}
		merged.Merge(all[name])
		maps.Copy(snapshots, r.Snapshots)
		inhibit = append(inhibit, r.Inhibit...)
	}
	c.attempt(func(p *Project) error {
		p.Adopt(&merged, inhibit, snapshots)
		return c.build(p)
	})
	for name, after := range c.check(func(string) string { return "tuned to " + budget }) {
		if after.PeakBytes != promised[name] {
			c.fail(name, fmt.Sprintf("tuned to %s: promised %d, measured %d", budget, promised[name], after.PeakBytes))
		}
	}
}

// checkVerified shows that --verify raises no false alarm, and changes no result.
func (c *corpus) checkVerified() {
	c.t.Helper()
	c.forgetSchedule()
	c.attemptWith(Additions{verify: true}, c.buildVerifying)
	c.check(func(string) string { return "--verify" })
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

	c.checkVerified()
}

func withoutFolder(text, dir string) string {
	return filepath.ToSlash(strings.ReplaceAll(text, dir+string(filepath.Separator), ""))
}
