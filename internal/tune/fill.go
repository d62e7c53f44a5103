package tune

import (
	"context"
	"slices"
)

// The searches minimise the time of recomputation. A peak above the profiled one
// also takes time, to fill, so the fastest schedule may be one for a smaller budget.

// fill returns that time.
func (m *model) fill(peak int64) (ns float64) {
	for _, rank := range m.profiles {
		ns = max(ns, float64(rank.FillNS(peak-m.profiledPeak)))
	}
	return ns
}

func (m *model) total(c candidate) float64 { return c.time + m.fill(c.peak) }

// A stretch is a range of peaks, and a time below which no schedule in it recomputes.
type stretch struct {
	low, high int64
	time      float64
}

// allowForFill is given the outcome of the search at a budget. It bisects the smaller
// peaks, as far as a schedule there could be faster in all, and returns the best and a bound.
func (search *shaping) allowForFill(ctx context.Context, best shaped, bound float64, budget int64) (shaped, float64) {
	// Shapes leave no gaps between the peaks, so without some slack the bisection would go on to the byte.
	r, slack := best.in, 1.0
	if len(search.dials) > 0 {
		slack -= quick.gap
	}
	if r.fill(best.peak) == 0 {
		return best, bound
	}
	floor := func(s stretch) float64 { return s.time + r.fill(s.low) }
	open, least := []stretch{{r.profiledPeak, best.peak - 1, bound}}, floor(stretch{best.peak, budget, bound})
	for ; len(open) > 0 && ctx.Err() == nil; open = open[1:] {
		s := open[0]
		if s.low > s.high {
			continue
		} else if floor(s) >= slack*r.total(best.candidate) {
			least = min(least, floor(s))
			continue
		}
		middle := s.low + (s.high-s.low)/2
		c, bound, err := search.fastest(ctx, middle, quick)
		if err != nil && ctx.Err() != nil {
			break
		} else if err != nil { // Nothing fits there.
			open = append(open, stretch{middle + 1, s.high, s.time})
			continue
		}
		if r.total(c.candidate) < r.total(best.candidate) {
			best = c
		}
		least = min(least, floor(stretch{c.peak, middle, bound}))
		open = append(open, stretch{s.low, c.peak - 1, bound}, stretch{middle + 1, s.high, s.time})
	}
	for _, s := range slices.DeleteFunc(open, func(s stretch) bool { return s.low > s.high }) {
		least = min(least, floor(s))
	}
	return best, least
}
