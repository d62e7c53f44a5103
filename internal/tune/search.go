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
	best   candidate // until one fits, only a time that every schedule beats
	wait   int       // before the next rounding, in choices of the core
}

// A branch is a box that may hold a faster schedule.
type branch struct {
	spans box
	bound float64   // no schedule in it that fits is faster
	cuts  []*lp.Row // those that its parent's bound rested on
}

func newSearch(r *relaxation, budget int64) *search {
	r.load(r.cautious())
	return &search{relaxation: r, budget: budget, best: candidate{time: 2*r.time() + 1}}
}

func (s *search) found() bool { return s.best.values != nil }

func (s *search) offer(c candidate) {
	if c.peak <= s.budget && c.beats(s.best) {
		s.best = c
	}
}

// hopeless reports whether a bound leaves no room to gain a whole nanosecond.
func (s *search) hopeless(bound float64) bool { return s.best.time-bound < 1 }

// start returns the agenda for a search of one box.
func (s *search) start(spans box) *agenda {
	s.load(spans)
	open := new(agenda)
	open.add(s.best.time, &branch{spans: spans, bound: s.time()})
	return open
}

// run is work on all schedules.
func (s *search) run(ctx context.Context, enough func() bool) float64 {
	return s.work(ctx, s.start(s.whole()), enough)
}

// work explores an agenda until it is empty, ctx ends, or enough says so after a
// branch. It returns a time that no schedule of its box within the budget is below.
func (s *search) work(ctx context.Context, open *agenda, enough func() bool) float64 {
	for ctx.Err() == nil {
		b := open.next()
		if b == nil {
			break
		} else if s.hopeless(b.bound) {
			continue
		}
		open.add(s.best.time, s.explore(ctx, b)...)
		if enough() {
			break
		}
	}
	return min(s.best.time, math.Ceil(open.bound()))
}

func never() bool { return false }

func after(branches int) func() bool {
	return func() bool {
		branches--
		return branches <= 0
	}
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
	// Rounding visits every open site, so the more of them there are, the less often it is done.
	if s.wait -= len(s.core); s.wait <= 0 {
		s.wait = len(s.appendOpen(nil, s.sites))
		if s.round(ctx, point); s.hopeless(bound) {
			return nil
		}
	}
	s.confine(spans, bound, slopes)
	return s.split(branch{spans, max(bound, b.bound), program.Binding()}, point)
}

// probe drops the values of the core that break the budget whatever else is chosen, and reports whether a schedule may be left.
func (s *search) probe(ctx context.Context) bool {
	s.focus()
	for _, i := range s.core {
		switch c, now := s.choices[i], s.spans[i]; {
		case ctx.Err() != nil:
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
	s.focus()
	program := s.newProgram()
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
		s.moveTo(program.Point())
		cuts = append(s.timeCuts(), s.peakCuts(s.budget)...)
		if len(cuts) == 0 {
			return program
		}
	}
}

// stalled reports whether the last rounds of cuts closed so little of the gap that branching is the better use of time.
func (s *search) stalled(bounds []float64) bool {
	const share = 0.005
	rounds, last := 4+len(s.core)/5, len(bounds)-1
	return last >= rounds && bounds[last] <= bounds[last-rounds]+share*(s.best.time-max(0, bounds[last]))
}

// confine drops the values at which the slopes of a bound make it hopeless.
func (s *search) confine(spans box, bound float64, slopes []float64) {
	for _, i := range s.core {
		now := spans[i]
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
