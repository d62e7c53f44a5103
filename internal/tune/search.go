package tune

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/adprof/adprof/internal/tune/lp"
)

// A search looks for the fastest schedule within a budget, by branch and bound.
type search struct {
	*relaxation
	budget int64
	best   candidate // with no values until one fits, and then only a time to beat
}

// A branch is a box that may hold a faster schedule.
type branch struct {
	spans box
	bound float64   // no schedule in it that fits is faster
	cuts  []*lp.Row // those that its parent's bound rested on
}

func newSearch(r *relaxation, budget int64) *search {
	r.load(r.cautious())
	return &search{relaxation: r, budget: budget, best: candidate{time: r.time() + 1}}
}

func (s *search) found() bool { return s.best.values != nil }

func (s *search) offer(c candidate) {
	if c.peak <= s.budget && c.beats(s.best) {
		s.best = c
	}
}

// hopeless reports whether a bound leaves no room to gain a whole nanosecond.
func (s *search) hopeless(bound float64) bool { return bound > s.best.time-1 }

// run searches until it has a proof, ctx ends, or enough says so after a branch.
// It returns a time that no schedule within the budget is below.
func (s *search) run(ctx context.Context, enough func() bool) float64 {
	s.load(s.whole())
	var open agenda
	open.add(&branch{spans: s.whole(), bound: s.time()})
	for ctx.Err() == nil {
		b := open.next()
		if b == nil {
			break
		} else if s.hopeless(b.bound) {
			continue
		}
		open.add(s.explore(ctx, b)...)
		if enough() {
			break
		}
	}
	return min(s.best.time, math.Ceil(open.bound()))
}

// explore returns the parts of a branch that may still hold a faster schedule, the likeliest first.
func (s *search) explore(ctx context.Context, b *branch) []*branch {
	s.load(b.spans)
	if !s.probe(ctx) || s.hopeless(s.time()) {
		return nil
	}
	if !slices.ContainsFunc(s.spans, span.open) {
		s.offer(s.candidate())
		return nil
	}
	program := s.relax(ctx, b.cuts)
	bound, slopes := program.Bound()
	if s.hopeless(bound) {
		return nil
	}
	spans, point := slices.Clone(s.spans), program.Point()
	if s.round(ctx, point); s.hopeless(bound) {
		return nil
	}
	s.confine(spans, bound, slopes)
	var parts []*branch
	for _, part := range s.split(spans, point) {
		parts = append(parts, &branch{part, max(bound, b.bound), program.Binding()})
	}
	return parts
}

// probe drops the values that break the budget whatever else is chosen, and reports whether a schedule may be left.
func (s *search) probe(ctx context.Context) bool {
	for i, c := range s.choices {
		switch now := s.spans[i]; {
		case !now.open() || ctx.Err() != nil:
		case s.peak() > s.budget:
			return false
		case c.loop == nil && s.peakWith(i, only(inhibited)) > s.budget:
			s.set(i, only(active))
		case c.loop == nil && s.peakWith(i, only(active)) > s.budget:
			s.set(i, only(inhibited))
		case c.loop != nil && c.loop.wide(now):
			more := sort.Search(now.high-now.low, func(k int) bool { return s.peakWith(i, span{now.low + k + 1, now.high}) > s.budget })
			s.set(i, span{now.low, now.low + more})
		}
	}
	return s.peak() <= s.budget
}

// relax bounds the time in the floor's box by a linear program, to which it adds cuts while they pay.
func (s *search) relax(ctx context.Context, inherited []*lp.Row) *lp.Program {
	var low, high []float64
	for _, now := range s.spans {
		low, high = append(low, float64(now.low)), append(high, float64(now.high))
	}
	// The time starts below all that is possible, so that the first row gives the choices their prices.
	program := lp.New(append(low, 2*s.time()-s.best.time), append(high, s.best.time))
	s.point = high
	first, _ := s.timeCut()
	program.Add(first)
	program.Solve()

	var bounds []float64
	for cuts := inherited; ; {
		for _, cut := range cuts {
			program.Add(cut)
		}
		program.Solve()
		program.Trim()
		bound, _ := program.Bound()
		if bounds = append(bounds, bound); s.hopeless(bound) || s.stalled(bounds) || ctx.Err() != nil {
			return program
		}
		point := program.Point()
		s.moveTo(point)
		cuts = s.peakCuts(s.budget)
		if cut, time := s.timeCut(); time > point[len(s.choices)]+0.5 {
			cuts = append(cuts, cut)
		}
		if len(cuts) == 0 {
			return program
		}
	}
}

// stalled reports whether the last rounds of cuts closed so little of the gap that branching is the better use of time.
func (s *search) stalled(bounds []float64) bool {
	const rounds, share = 8, 0.02
	last := len(bounds) - 1
	return last >= rounds && !(bounds[last]-bounds[last-rounds] > share*(s.best.time-bounds[last]))
}

// confine drops the values at which the slopes of a bound make it hopeless.
func (s *search) confine(spans box, bound float64, slopes []float64) {
	for i, now := range spans {
		// The half nanosecond that is kept in hand covers the rounding of this division.
		reach := (s.best.time - 0.5 - bound) / math.Abs(slopes[i])
		switch {
		case reach >= float64(now.high-now.low):
		case slopes[i] > 0:
			spans[i].high = now.low + int(reach)
		case slopes[i] < 0:
			spans[i].low = now.high - int(reach)
		}
	}
}

// split halves a box at the choice that the point is most in doubt about, with the nearer half first.
func (s *search) split(spans box, point []float64) []box {
	chosen, most := -1, -1.0
	for i, now := range spans {
		if now.open() {
			if doubt := s.choices[i].doubt(now, point[i]); doubt > most {
				chosen, most = i, doubt
			}
		}
	}
	if chosen < 0 {
		return []box{spans}
	}
	now := spans[chosen]
	margin := (now.high - now.low) / 8 // Each part must be smaller by some share, or a wide span could take for ever.
	middle := min(max(int(point[chosen]), now.low+margin), now.high-1-margin)
	lower, upper := spans, slices.Clone(spans)
	lower[chosen].high, upper[chosen].low = middle, middle+1
	if point[chosen] > float64(middle)+0.5 {
		return []box{upper, lower}
	}
	return []box{lower, upper}
}

// doubt estimates the time that the relaxation gains by putting a choice at x.
// Where it gains none, the open loops come first, since their bounds are the loosest.
func (c *choice) doubt(s span, x float64) float64 {
	x = min(max(x, float64(s.low)), float64(s.high))
	fraction := math.Abs(x - math.Round(x))
	if c.loop == nil {
		return fraction * (c.gain + 1)
	}
	doubt := 1e-9
	for rank, bound := range c.loop.timeBounds(s) {
		relaxed, _ := bound.at(x)
		doubt += math.Abs(c.time(int(math.Round(x)), rank) - relaxed)
	}
	return doubt
}
