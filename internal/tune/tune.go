// Package tune finds the fastest schedule within a memory budget, from the
// profiles of one run. docs/tuning.md explains the search.
//
// Each search stops when its context ends, and returns the best that it has.
package tune

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/adprof/adprof/runtime/profile"
)

// NoBudget is the budget that every schedule fits.
const NoBudget = math.MaxInt64

// A Problem is a program to tune.
type Problem struct {
	// Profiles has one profile for each rank, and at least one. A schedule's peak
	// is the largest of any rank, and its time that of the slowest.
	Profiles []*profile.Profile
	// Fixed has the ids of sites and loops to leave as they were profiled, besides
	// those that a profile marks as pinned or joint.
	Fixed []string
	// ProcessBudget, if it is set, is the bytes that the collector will keep each process within.
	ProcessBudget int64
}

// A Result is a schedule, with what is known of it.
type Result struct {
	Inhibit   []string       `json:"inhibit"`   // sorted
	Snapshots map[string]int `json:"snapshots"` // for each binomial loop that is not fixed
	PeakBytes int64          `json:"peak_bytes"`
	TimeNS    int64          `json:"time_ns"`
	// ErrorNS is how far the time may be off, if the profiles tell.
	ErrorNS int64 `json:"error_ns,omitempty"`
	// ProcessBytes is about the most that a process will have resident, if the profiles tell.
	ProcessBytes int64 `json:"process_bytes,omitempty"`
	// Loops has the shape of each loop. One with no directive has none if all its steps are taped.
	Loops Shapes `json:"loops,omitempty"`
	// Optimal says that no faster schedule fits, by proof. Otherwise the fastest
	// saves at most the share Gap of TimeNS.
	Optimal bool    `json:"optimal"`
	Gap     float64 `json:"gap"`
	// PeakIsBound says that a profile is coarse, so that the true peak may be lower.
	PeakIsBound bool   `json:"peak_is_bound,omitempty"`
	Path        []Step `json:"path,omitempty"` // of a greedy strategy

	changeErrorNS int64 // see Prediction
	processBudget int64
}

// Schedule returns the schedule.
func (r Result) Schedule() Schedule {
	s := Schedule{map[string]bool{}, r.Loops, r.processBudget}
	for _, id := range r.Inhibit {
		s.Inhibited[id] = true
	}
	return s
}

// Profiled returns the peak and the time of the run that was profiled.
func (p Problem) Profiled() (peakBytes, timeNS int64) {
	for _, rank := range p.Profiles {
		peakBytes, timeNS = max(peakBytes, rank.PeakBytes), max(timeNS, rank.TimeNS)
	}
	return peakBytes, timeNS
}

func (p Problem) check() error {
	for _, rank := range p.Profiles {
		if len(rank.Tree.Roots) == 0 && rank.PeakBytes > 0 {
			return errors.New("a profile has no dynamic tree, because an older adprof made it\n    profile the program again, with adprof run")
		}
	}
	return nil
}

// Fastest returns the fastest schedule whose peak is within the budget.
// If it finds none, the error is a [*BudgetError].
func (p Problem) Fastest(ctx context.Context, budget int64) (Result, error) {
	if err := p.check(); err != nil {
		return Result{}, err
	}
	s := p.shaping()
	best, bound, err := s.fastest(ctx, budget, thorough)
	if err != nil {
		return Result{}, err
	}
	return s.result(s.allowForFill(ctx, best, bound, budget)), nil
}

// fastest returns the schedule that recomputes least within a budget, and a time that none there is below.
func (r *relaxation) fastest(ctx context.Context, budget int64) (candidate, float64, error) {
	start, proven := smallest(ctx, r, budget)
	if start.peak > budget {
		return candidate{}, 0, &BudgetError{budget, start.peak, proven && !r.tree.Coarse}
	}
	s := newSearch(r, budget)
	s.offer(start)
	// The first branch gives a bound and a good schedule, in case the greedy paths use up the time.
	open := s.start(s.whole())
	bound := s.work(ctx, open, after(1))
	if !s.hopeless(bound) {
		for _, strategy := range strategies {
			strategy.walk(ctx, r.floor, budget, func(int) { s.offer(r.candidate()) })
		}
		bound = s.finish(ctx, open)
	}
	s.polish(ctx)
	return s.best, bound, nil
}

// result describes a schedule, given a time that none within its budget is below.
func (f *floor) result(c candidate, bound float64) Result {
	r := Result{Inhibit: []string{}, Snapshots: map[string]int{}, PeakBytes: c.peak, TimeNS: nanoseconds(f.total(c)), PeakIsBound: f.tree.Coarse}
	for i, choice := range f.choices {
		switch value := c.values[i].low; {
		case choice.loop == nil && value == inhibited:
			r.Inhibit = append(r.Inhibit, choice.id)
		case choice.loop != nil && value > 0:
			r.Snapshots[choice.id] = value
		}
	}
	slices.Sort(r.Inhibit)
	if f.tree.Coarse {
		// Any schedule that the search ruled out might fit after all.
		f.load(f.whole())
		bound = f.time()
	}
	if r.Optimal = nanoseconds(bound) >= r.TimeNS; !r.Optimal {
		r.Gap = float64(r.TimeNS-nanoseconds(bound)) / float64(r.TimeNS)
	}
	return r
}

// nanoseconds keeps a time in range, as [profile.Profile.Evaluate] does.
func nanoseconds(time float64) int64 { return int64(min(max(time, 0), 1<<61)) }
