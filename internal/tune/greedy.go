package tune

import (
	"context"
	"fmt"
	"slices"
)

// A Strategy is one of the published ways to choose sites one at a time. It leaves loops as they were profiled.
type Strategy string

const (
	// TimeFirst takes the largest gain, but puts off sites that add more than a quarter to the peak.
	TimeFirst Strategy = "time-first"
	// MemoryFirst takes the site that adds least to the peak.
	MemoryFirst Strategy = "memory-first"
)

var strategies = []Strategy{TimeFirst, MemoryFirst}

// A Step is a site that a strategy inhibits, with the peak and the time after it.
type Step struct {
	Site      string `json:"site"`
	PeakBytes int64  `json:"peak_bytes"`
	TimeNS    int64  `json:"time_ns"`
}

// Greedy follows a strategy until no more sites fit, and returns where it ends and its path.
func (p Problem) Greedy(ctx context.Context, strategy Strategy, budget int64) (Result, error) {
	if !slices.Contains(strategies, strategy) {
		return Result{}, fmt.Errorf("there is no strategy %q: choose %s or %s", strategy, TimeFirst, MemoryFirst)
	}
	if err := p.check(); err != nil {
		return Result{}, err
	}
	r := p.relaxation(nil, nil)
	var path []Step
	strategy.walk(ctx, r.floor, budget, func(site int) {
		path = append(path, Step{r.choices[site].id, r.peak(), nanoseconds(r.time())})
	})
	end := r.candidate()
	if end.peak > budget {
		if least, proven := smallest(ctx, r, budget); least.peak > budget {
			return Result{}, &BudgetError{budget, least.peak, proven && !r.tree.Coarse}
		}
		return Result{}, fmt.Errorf("%s gets the peak down to %s only\n    leave out --strategy: another schedule fits in %s", strategy, exactly(end.peak), exactly(budget))
	}
	s := newSearch(r, budget)
	s.offer(end)
	result := (&shaping{Problem: p}).result(shaped{candidate: end, in: r}, s.run(ctx, after(1)))
	result.Path = path
	return result, nil
}

// walk starts from the profiled schedule, and calls visit after it inhibits each site.
func (strategy Strategy) walk(ctx context.Context, f *floor, budget int64, visit func(site int)) {
	f.load(f.profiled())
	sites := slices.Clone(f.sites)
	for {
		k := strategy.next(ctx, f, sites, budget)
		if k < 0 {
			return
		}
		f.set(sites[k], only(inhibited))
		visit(sites[k])
		sites = slices.Delete(sites, k, k+1)
	}
}

// next returns the position of the site to inhibit among those left, which come by falling gain, or -1.
// From above the budget, any step will do that does not raise the peak.
func (strategy Strategy) next(ctx context.Context, f *floor, sites []int, budget int64) int {
	now := f.peak()
	cheapest, least := -1, int64(0)
	for k, site := range sites {
		switch peak := f.peakWith(site, only(inhibited)); {
		case ctx.Err() != nil:
			return -1
		case peak > max(budget, now):
		case strategy == TimeFirst && peak-now <= now/4:
			return k
		case cheapest < 0 || peak < least:
			cheapest, least = k, peak
		}
	}
	return cheapest
}
