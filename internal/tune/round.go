package tune

import (
	"cmp"
	"context"
	"slices"
	"sort"
)

// round looks for a schedule near a point of the floor's box. It settles the
// loops, and then inhibits each site that leaves room for the rest, the surest first.
func (s *search) round(ctx context.Context, point []float64) {
	for _, i := range s.appendOpen(nil, s.loops) {
		s.set(i, only(s.mostThatFit(i, span{s.spans[i].low, int(point[i])})))
	}
	// Sites outside the core were granted their floor, so they may have only the room that is left.
	sites := s.appendOpen(nil, s.sites)
	core := sites[:min(len(sites), s.coreSize)]
	slices.SortStableFunc(core, func(i, j int) int { return cmp.Compare(point[j], point[i]) })
	for _, i := range sites {
		if s.set(i, only(inhibited)); s.peak() > s.budget {
			s.set(i, only(active))
		}
		if ctx.Err() != nil {
			return
		}
	}
	if c := s.candidate(); c.peak <= s.budget && c.beats(s.best) {
		s.best = c
		s.polish(ctx)
	}
}

// mostThatFit returns the largest value within the budget if the peak grows with
// the value, as it mostly does, and the least value if none is.
func (s *search) mostThatFit(choice int, among span) int {
	if s.peakWith(choice, only(among.high)) <= s.budget {
		return among.high
	}
	return among.low + sort.Search(among.high-among.low, func(k int) bool {
		return s.peakWith(choice, only(among.low+k+1)) > s.budget
	})
}

// polish changes one choice of the best schedule at a time, while that makes it faster, or as fast and smaller.
func (s *search) polish(ctx context.Context) {
	for improved := true; improved; {
		improved = false
		for i := range s.choices {
			if ctx.Err() != nil {
				return
			}
			s.load(s.best.values)
			for _, value := range s.alternatives(i) {
				if s.set(i, only(value)); s.peak() <= s.budget && s.candidate().beats(s.best) {
					s.best, improved = s.candidate(), true
				}
			}
		}
	}
}

func (s *search) alternatives(choice int) []int {
	c, value := s.choices[choice], s.spans[choice].low
	switch {
	case !c.whole.open():
		return nil
	case c.loop == nil:
		return []int{active + inhibited - value}
	}
	// Planning takes time in proportion to the snapshots, so they at most double in one go.
	return []int{max(value-1, 1), s.mostThatFit(choice, span{value, min(2*value, c.whole.high)})}
}
