package tune

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// sampleRatio is that of neighbouring budgets on a front that is sampled.
const sampleRatio = 1.15

// sample returns the best schedules for budgets that divide the range of peaks, ever more finely.
func (s *shaping) sample(ctx context.Context) Front {
	type point struct {
		shaped
		bound float64
	}
	least := s.smallest(ctx, 0)
	points := []point{{least, 0}}
	solve := func(budget int64) {
		if best, bound, err := s.fastest(ctx, budget, quick); err == nil {
			points = append(points, point{best, bound})
		}
	}
	solve(least.peak)
	solve(NoBudget)
	low, high := float64(max(1, least.peak)), float64(max(1, points[len(points)-1].peak))
	for parts := 2.0; math.Pow(high/low, 2/parts) > sampleRatio; parts *= 2 {
		for k := 1.0; k < parts && ctx.Err() == nil; k += 2 {
			solve(int64(low * math.Pow(high/low, k/parts)))
		}
	}
	slices.SortFunc(points, func(a, b point) int {
		return cmp.Or(cmp.Compare(a.peak, b.peak), cmp.Compare(a.time, b.time), cmp.Compare(b.bound, a.bound))
	})
	front, fastest := Front{Sampled: ctx.Err() == nil, least: !least.in.tree.Coarse && s.isLeast(ctx, points[0].peak)}, math.Inf(1)
	for _, p := range points {
		if total := p.in.total(p.candidate); total < fastest { // Otherwise it takes longer to fill than it saves.
			fastest, front.Points = total, append(front.Points, s.result(p.shaped, p.bound+p.in.fill(p.peak)))
		}
	}
	return front
}
