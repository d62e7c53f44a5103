package corpus

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// CheckSchedules runs a corpus with all sites active, then under a random schedule, and then under another that is predicted
// from that one. Unless -short, it also runs it with none active, and checks predictions for a few of each program's sites.
// It returns the profiles with all active.
func (c *Corpus) CheckSchedules(seed uint64, rounds int) (all map[string]*profile.Profile) {
	c.t.Helper()
	rng := rand.New(rand.NewPCG(seed, 4))
	all = c.Inhibit(nil)
	for name, p := range c.CheckShapes(c.CheckShapes(all, rng), rng) {
		c.checkSites(name, all[name])
		c.checkSites(name, p)
	}
	if testing.Short() {
		return all
	}
	c.Inhibit(c.RandomSites(all, rng, 1))
	some := c.RandomSites(all, rng, 0.4)
	if checked := c.CheckPredictions(some, c.FewSites(c.Inhibit(some), rng, rounds)); checked < len(c.Programs)/2 {
		c.t.Errorf("only %d predictions were checked", checked)
	}
	return all
}

// checkSites compares what a profile says of each site with what follows from its tree.
func (c *Corpus) checkSites(name string, p *profile.Profile) {
	c.t.Helper()
	for _, s := range p.Sites {
		if peak, _ := p.Evaluate(profile.Schedule{Inhibited: map[string]bool{s.ID: true}}); peak-p.PeakBytes != s.DeltaPeakBytes && !p.Tree.Coarse && !s.Joint {
			c.fail(name, fmt.Sprintf("%s: the profile says %d, and its tree %d", s.ID, s.DeltaPeakBytes, peak-p.PeakBytes))
		}
	}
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

// CheckTuning gives each program its best schedule for a budget, or its smallest if none fits, from profiles that
// were made under any schedule. It returns the profiles that the programs then give.
func (c *Corpus) CheckTuning(profiles map[string]*profile.Profile, budget string) map[string]*profile.Profile {
	c.t.Helper()
	return c.checkSchedules(profiles, "tuned to "+budget, func(p *profile.Profile) (tune.Schedule, error) {
		limit, err := tune.ParseBudget(budget, p.PeakBytes)
		c.Must(err)
		problem := tune.Problem{Profiles: []*profile.Profile{p}}
		r, err := problem.Fastest(c.t.Context(), limit)
		if tight, ok := errors.AsType[*tune.BudgetError](err); ok && limit < p.PeakBytes {
			limit = tight.Least
			r, err = problem.Fastest(c.t.Context(), limit)
		}
		if peak := problem.Predict(r.Schedule()).PeakBytes; err == nil && (r.PeakBytes > limit || peak != r.PeakBytes) {
			err = fmt.Errorf("promised %d with a budget of %d, for a schedule that takes %d", r.PeakBytes, limit, peak)
		}
		return r.Schedule(), err
	})
}

// CheckShapes does that with a random schedule for each program, in which the loops have random shapes.
func (c *Corpus) CheckShapes(profiles map[string]*profile.Profile, rng *rand.Rand) map[string]*profile.Profile {
	c.t.Helper()
	return c.checkSchedules(profiles, "random shapes", func(p *profile.Profile) (tune.Schedule, error) {
		s, share := tune.Schedule{Inhibited: map[string]bool{}, Shapes: tune.Shapes{}}, rng.Float64()
		for _, site := range p.Outline.Sites {
			s.Inhibited[site.ID] = site.Pinned && site.Inhibited() || !site.Pinned && rng.Float64() < share
		}
		for _, l := range p.Outline.Loops {
			steps, shape := l.Runs[len(l.Runs)-1].Steps, binomial.Shape{}
			if l.Runs[0].Snapshots == 0 {
				shape.Steps = max(0, steps-1+rng.IntN(3))
			}
			switch way := rng.IntN(4); {
			case way == 0:
				shape.Tail = 1 + rng.IntN(steps+1)
			case way > 1 && !l.Irreversible:
				shape.Snapshots, shape.Block = 1+rng.IntN(4), 1+rng.IntN(1+steps/2)
			}
			s.Shapes[l.ID] = shape
		}
		return s, nil
	})
}

// checkSchedules gives each program the schedule that choose returns for its profile, and compares its peak with the predicted one.
func (c *Corpus) checkSchedules(profiles map[string]*profile.Profile, what string, choose func(*profile.Profile) (tune.Schedule, error)) map[string]*profile.Profile {
	c.t.Helper()
	c.forgetSchedule()
	var merged profile.Profile
	all, chosen, promised := tune.Schedule{Inhibited: map[string]bool{}, Shapes: tune.Shapes{}}, map[string]tune.Schedule{}, map[string]int64{}
	for _, name := range c.Programs {
		if profiles[name].Outline == nil {
			continue
		}
		s, err := choose(profiles[name])
		if err != nil {
			c.fail(name, what+": "+err.Error())
			continue
		}
		chosen[name], promised[name] = s, tune.Problem{Profiles: []*profile.Profile{profiles[name]}}.Predict(s).PeakBytes
		merged.Merge(profiles[name])
		maps.Copy(all.Inhibited, s.Inhibited)
		maps.Copy(all.Shapes, s.Shapes)
	}
	c.Attempt(func(p *project.Project) error {
		p.Adopt(&merged, all)
		return c.Instrument(p)
	})
	after := c.Check(func(name string) string { return fmt.Sprint(what, " ", chosen[name]) })
	for name, peak := range promised {
		if p := after[name]; p == nil {
			continue
		} else if recorded, _ := p.Evaluate(profile.Schedule{}); p.PeakBytes != peak || recorded != peak {
			c.fail(name, fmt.Sprintf("%s %v: promised %d, measured %d, and its own tree says %d", what, chosen[name], peak, p.PeakBytes, recorded))
		}
	}
	return after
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
