package corpus

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// CheckSchedules runs a corpus with all sites active (and unless -short, some and none), and checks predictions for a few of each program's sites.
// It returns the profiles with all active.
func (c *Corpus) CheckSchedules(seed uint64, rounds int) (all map[string]*profile.Profile) {
	c.t.Helper()
	rng := rand.New(rand.NewPCG(seed, 4))
	all = c.Inhibit(nil)
	var some []string
	base := all
	if !testing.Short() {
		c.Inhibit(c.RandomSites(all, rng, 1))
		some = c.RandomSites(all, rng, 0.4)
		base = c.Inhibit(some)
	}
	if checked := c.CheckPredictions(some, c.FewSites(base, rng, rounds)); checked < len(c.Programs)/2 {
		c.t.Errorf("only %d predictions were checked", checked)
	}
	return all
}

// RandomSites returns about the given share of the profiles' sites.
func (c *Corpus) RandomSites(profiles map[string]*profile.Profile, rng *rand.Rand, share float64) []string {
	var ids []string
	for _, name := range c.Programs {
		for _, s := range profiles[name].Sites {
			if !s.Joint && rng.Float64() < share {
				ids = append(ids, s.ID)
			}
		}
	}
	return ids
}

// FewSites returns the profiles with only n of the sites of each.
func (c *Corpus) FewSites(profiles map[string]*profile.Profile, rng *rand.Rand, n int) map[string]*profile.Profile {
	profiles = maps.Clone(profiles)
	for _, name := range c.Programs {
		p := &profile.Profile{PeakBytes: profiles[name].PeakBytes, Sites: slices.Clone(profiles[name].Sites)}
		profiles[name] = p
		rng.Shuffle(len(p.Sites), func(i, j int) { p.Sites[i], p.Sites[j] = p.Sites[j], p.Sites[i] })
		p.Sites = p.Sites[:min(n, len(p.Sites))]
	}
	return profiles
}

// CheckPredictions inhibits each site of base in turn, one in every program at a time, and compares the peaks.
func (c *Corpus) CheckPredictions(inhibited []string, base map[string]*profile.Profile) (checked int) {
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
		for name, after := range c.Inhibit(ids) {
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

// CheckTuning gives each program its best schedule for a budget, from profiles with all sites active.
func (c *Corpus) CheckTuning(all map[string]*profile.Profile, budget string) {
	c.t.Helper()
	c.forgetSchedule()
	var merged profile.Profile
	var inhibit []string
	promised, snapshots := map[string]int64{}, map[string]int{}
	for _, name := range c.Programs {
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
	c.Attempt(func(p *project.Project) error {
		p.Adopt(&merged, inhibit, snapshots)
		return c.Instrument(p)
	})
	for name, after := range c.Check(func(string) string { return "tuned to " + budget }) {
		if after.PeakBytes != promised[name] {
			c.fail(name, fmt.Sprintf("tuned to %s: promised %d, measured %d", budget, promised[name], after.PeakBytes))
		}
	}
}

// CheckVerified shows that --verify raises no false alarm, and changes no result.
func (c *Corpus) CheckVerified() {
	c.t.Helper()
	c.forgetSchedule()
	verify := project.Options{Verify: true}
	// It inlines less, and so rounds otherwise. For a program that inlines, the reference is the same sweeps without the checks.
	if inlining := slices.DeleteFunc(slices.Clone(c.Programs), func(name string) bool { return !c.inlines(name) }); len(inlining) > 0 {
		for _, name := range inlining {
			delete(c.Want, name)
		}
		c.AttemptWith(verify, func(p *project.Project) error { return c.Instrument(p) })
		c.Check(func(string) string { return "the calls that --verify keeps" })
	}
	c.AttemptWith(verify, c.BuildVerifying)
	c.Check(func(string) string { return "--verify" })
}
