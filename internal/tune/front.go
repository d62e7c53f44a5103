package tune

import (
	"context"
	"math"
	"slices"
	"sort"
)

// A Front is the schedules that no other beats in both peak and time.
type Front struct {
	// Points come by growing peak. Each is judged with its own peak for a budget.
	Points []Result
	// Complete says that every point is optimal and none is missing, by proof.
	Complete bool
	// Sampled says that the points are only some of very many, since a loop can be given any shape.
	Sampled bool

	least bool // no schedule has a lower peak than the first point, by proof
}

// Front returns the front of time against peak. It first sketches all of it, so
// that a search that is cut short has points throughout, and then proves it point
// by point from the fast end.
func (p Problem) Front(ctx context.Context) (Front, error) {
	if err := p.check(); err != nil {
		return Front{}, err
	}
	shapes := p.shaping()
	if len(shapes.dials) > 0 {
		return shapes.sample(ctx), nil
	}
	r := shapes.variantOf(nil)
	f := frontier{relaxation: r}
	least, proven := smallest(ctx, r, 0)
	f.add(least)
	f.solve(ctx, NoBudget, after(1))
	f.sketch(ctx, 1)
	for _, strategy := range strategies {
		strategy.walk(ctx, f.floor, NoBudget, func(int) { f.add(f.candidate()) })
	}
	f.sketch(ctx, 10*branchesPerTurn)
	complete := proven && !f.tree.Coarse
	for budget := int64(NoBudget); budget >= least.peak; budget = f.within(budget).peak - 1 {
		if !f.solve(ctx, budget, never) {
			complete = false
			break
		}
	}
	front := Front{Complete: complete, least: complete}
	fastest := math.Inf(1)
	for _, c := range f.points {
		if f.total(c) >= fastest { // It takes longer to fill than it saves.
			continue
		}
		bound := f.boundAt(c.peak)
		if fastest = f.total(c); complete {
			bound = fastest
		}
		front.Points = append(front.Points, shapes.result(shaped{candidate: c, in: r}, bound))
	}
	return front, nil
}

// Within returns the points that fit a budget. If none does, the error is a [*BudgetError].
func (f Front) Within(budget int64) (Front, error) {
	n := sort.Search(len(f.Points), func(i int) bool { return f.Points[i].PeakBytes > budget })
	if n == 0 {
		return Front{}, &BudgetError{budget, f.Points[0].PeakBytes, f.least}
	}
	f.Points = f.Points[:n]
	return f, nil
}

// A frontier gathers what the searches at many budgets learn.
type frontier struct {
	*relaxation
	points []candidate // by growing peak and falling time
	bounds []timeBound
}

// A timeBound is a time that no schedule within a budget is below.
type timeBound struct {
	budget int64
	time   float64
}

func (f *frontier) countWithin(budget int64) int {
	return sort.Search(len(f.points), func(i int) bool { return f.points[i].peak > budget })
}

// within returns the fastest point within a budget, which must hold one.
func (f *frontier) within(budget int64) candidate { return f.points[f.countWithin(budget)-1] }

func (f *frontier) add(c candidate) {
	if n := f.countWithin(c.peak); n > 0 && f.points[n-1].time <= c.time {
		return
	}
	f.points = slices.DeleteFunc(f.points, func(p candidate) bool { return p.peak >= c.peak && p.time >= c.time })
	f.points = slices.Insert(f.points, f.countWithin(c.peak), c)
}

// solve searches at one budget, and reports whether it got a proof.
func (f *frontier) solve(ctx context.Context, budget int64, enough func() bool) bool {
	if f.boundAt(budget) >= f.within(budget).time {
		return true
	}
	s := newSearch(f.relaxation, budget)
	s.offer(f.within(budget))
	bound := s.run(ctx, enough)
	f.add(s.best)
	f.bounds = append(f.bounds, timeBound{budget, bound})
	return s.hopeless(bound)
}

// sketch explores some branches at each of the budgets that divide the range of peaks, ever more finely.
func (f *frontier) sketch(ctx context.Context, branches int) {
	const finest = 64
	low, high := float64(max(1, f.points[0].peak)), float64(max(1, f.within(NoBudget).peak))
	for parts := 1.0; parts <= finest; parts *= 2 {
		for k := 1.0; k <= parts && ctx.Err() == nil; k += 2 {
			budget := min(high*math.Pow(low/high, k/parts), 1<<62)
			f.solve(ctx, max(int64(budget), f.points[0].peak), after(branches))
		}
	}
}

// boundAt uses that a bound for a budget holds for every smaller one.
func (f *frontier) boundAt(budget int64) (time float64) {
	for _, b := range f.bounds {
		if b.budget >= budget {
			time = max(time, b.time)
		}
	}
	return time
}
