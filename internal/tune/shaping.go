package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"
)

// A shaping is the search for the loops' shapes. It is a branch and bound over ranges of each
// dial, in which the search of a variant, for sites and snapshots, gives the bounds.
type shaping struct {
	Problem
	dials    []*dial
	variants cache[string, *relaxation]
}

// A shaped is a schedule of one variant.
type shaped struct {
	candidate
	in        *relaxation
	positions box
}

func (p Problem) shaping() *shaping {
	return &shaping{Problem: p, dials: p.dials(), variants: cache[string, *relaxation]{}}
}

func (s *shaping) box(of func(*dial) span) box {
	b := make(box, len(s.dials))
	for i, d := range s.dials {
		b[i] = of(d)
	}
	return b
}

func (s *shaping) whole() box { return s.box(func(d *dial) span { return d.whole }) }
func (s *shaping) plain() box { return s.box(func(d *dial) span { return only(d.plain()) }) }

// variantOf returns the variant for a box, none of whose ranges has both blocks and tails.
func (s *shaping) variantOf(b box) *relaxation {
	if len(s.variants) >= 256 { // They are large.
		clear(s.variants)
	}
	return s.variants.get(fmt.Sprint(b), func() *relaxation {
		low, high := Shapes{}, Shapes{}
		for i, d := range s.dials {
			low[d.id], high[d.id] = d.shape(b[i].low), d.shape(b[i].high)
		}
		return s.relaxation(low, high)
	})
}

// An effort bounds a search that need not end in a proof. It tries so many boxes, and
// then goes on only while the gap is above a share, but not beyond a larger number.
type effort struct {
	least, most int
	gap         float64
}

var (
	thorough = effort{200, 1500, 0.002}
	quick    = effort{0, 60, 0.01}
)

// branchesPerBox bounds the search of each variant, but for the best.
const branchesPerBox = 40

// A shapeSearch looks for the fastest schedule within one budget.
type shapeSearch struct {
	*shaping
	budget int64
	best   shaped
	tried  map[string]float64 // the bounds of the boxes so far
}

// fastest returns the schedule that recomputes least within a budget, and a time that none there is below.
func (s *shaping) fastest(ctx context.Context, budget int64, e effort) (shaped, float64, error) {
	if len(s.dials) == 0 {
		r := s.variantOf(nil)
		c, bound, err := r.fastest(ctx, budget)
		return shaped{candidate: c, in: r}, bound, err
	}
	half, cancel := halfOf(ctx)
	defer cancel()
	search := &shapeSearch{shaping: s, budget: budget, best: shaped{candidate: candidate{time: math.Inf(1)}}, tried: map[string]float64{}}
	least := s.smallest(half, budget)
	if least.peak <= budget {
		search.best = least
	}
	search.solve(half, s.plain())
	// One loop at a time finds a good schedule long before all together do.
	for round := 0; round < 2 && len(s.dials) > 1; round++ {
		for i, d := range s.dials {
			b := slices.Clone(least.positions)
			if search.best.in != nil {
				b = slices.Clone(search.best.positions)
			}
			b[i] = d.whole
			search.explore(half, b, effort{0, e.most / 10, e.gap})
		}
	}
	bound := search.explore(half, s.whole(), e)
	if search.best.in == nil {
		return shaped{}, 0, &BudgetError{budget, least.peak, math.IsInf(bound, 1) && !least.in.tree.Coarse && s.isLeast(half, least.peak)}
	}
	best := &search.best
	if e == thorough && search.tried[fmt.Sprint(best.positions)] < best.time {
		if c, _, err := best.in.fastest(ctx, budget); err == nil && c.beats(best.candidate) {
			best.candidate = c
		}
	}
	return *best, min(bound, best.time), nil
}

// halfOf returns a context that ends halfway to the deadline of another.
func halfOf(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}

// smallest returns a schedule whose peak is at most enough, or else the one with the least peak
// that it finds. A loop is smallest with one step on the tape; or with all, if they take less than a snapshot.
func (s *shaping) smallest(ctx context.Context, enough int64) shaped {
	at := func(b box) shaped {
		c, _ := smallest(ctx, s.variantOf(b), enough)
		return shaped{c, s.variantOf(b), b}
	}
	best := at(s.box(func(d *dial) span { return only(d.whole.low) }))
	for i := 0; i < len(s.dials) && best.peak > enough; i++ {
		b := slices.Clone(best.positions)
		b[i] = only(s.dials[i].plain())
		if other := at(b); other.peak <= best.peak {
			best = other
		}
	}
	return best
}

// isLeast reports whether it can be proven that no schedule has a lower peak.
func (s *shaping) isLeast(ctx context.Context, peak int64) bool {
	search := &shapeSearch{shaping: s, budget: peak - 1, best: shaped{candidate: candidate{time: math.Inf(1)}}, tried: map[string]float64{}}
	return math.IsInf(search.explore(ctx, s.whole(), quick), 1)
}

// solve searches the variant of a box, and returns a time that no schedule in it which fits is below.
func (s *shapeSearch) solve(ctx context.Context, b box) float64 {
	key := fmt.Sprint(b)
	if bound, ok := s.tried[key]; ok {
		return bound
	}
	r := s.variantOf(b)
	inner := newSearch(r, s.budget)
	unbeaten := min(inner.best.time, s.best.time)
	inner.best.time = unbeaten
	bound := inner.run(ctx, after(branchesPerBox))
	switch {
	case !inner.found() && bound >= unbeaten:
		bound = s.best.time
	case inner.found() && !slices.ContainsFunc(b, span.open):
		if inner.polish(ctx); inner.best.beats(s.best.candidate) {
			s.best = shaped{inner.best, r, b}
		}
	}
	s.tried[key] = bound
	return bound
}

// explore searches a box, and returns a time that no schedule in it which fits is below.
func (s *shapeSearch) explore(ctx context.Context, whole box, e effort) float64 {
	open, unproven := []branch{{spans: whole}}, math.Inf(1)
	for count := 0; len(open) > 0; count++ {
		b := open[0]
		if s.best.time-b.bound < 1 {
			break
		} else if ctx.Err() != nil || count >= e.most || count >= e.least && s.best.in != nil && s.best.time-b.bound < e.gap*s.best.time {
			return min(unproven, b.bound)
		}
		open = open[1:]
		for _, half := range s.split(b.spans) {
			bound := b.bound
			if !s.mixed(half) {
				bound = max(bound, s.solve(ctx, half))
			}
			if !slices.ContainsFunc(half, span.open) {
				unproven = min(unproven, bound)
			} else if s.best.time-bound >= 1 {
				// The least of each range is the likeliest to fit.
				s.solve(ctx, corner(half))
				at, _ := slices.BinarySearchFunc(open, bound, func(b branch, bound float64) int { return cmp.Compare(b.bound, bound) })
				open = slices.Insert(open, at, branch{spans: half, bound: bound})
			}
		}
	}
	return min(unproven, s.best.time)
}

func corner(b box) box {
	c := slices.Clone(b)
	for i := range c {
		c[i] = only(c[i].low)
	}
	return c
}

// mixed reports whether a range of a box has both blocks and tails. No variant bounds that.
func (s *shaping) mixed(b box) bool {
	for i, d := range s.dials {
		if b[i].low <= d.plain() && d.plain() < b[i].high {
			return true
		}
	}
	return false
}

// split halves a box at a range that is mixed, or else at the one that is most in doubt. It leaves a single shape as it is.
func (s *shaping) split(b box) []box {
	chosen, most := -1, -1.0
	for i, d := range s.dials {
		doubt := d.doubt(b[i])
		if b[i].low <= d.plain() && d.plain() < b[i].high {
			doubt = math.MaxFloat64
		}
		if b[i].open() && doubt > most {
			chosen, most = i, doubt
		}
	}
	if chosen < 0 {
		return []box{b}
	}
	lower, upper := slices.Clone(b), slices.Clone(b)
	lower[chosen], upper[chosen] = s.dials[chosen].halves(b[chosen])
	return []box{lower, upper}
}

// result describes a schedule, given a time that none within its budget is below.
func (s *shaping) result(best shaped, bound float64) Result {
	r := best.in.result(best.candidate, bound)
	r.Loops = Shapes{}
	for _, rank := range s.Profiles {
		for i := 0; rank.Outline != nil && i < len(rank.Outline.Loops); i++ {
			r.Loops[rank.Outline.Loops[i].ID] = rank.Outline.Loops[i].Shape
		}
	}
	for id, snapshots := range r.Snapshots {
		shape := r.Loops[id]
		shape.Snapshots = snapshots
		r.Loops[id] = shape
	}
	for i := range best.positions {
		d := s.dials[i]
		r.Loops[d.id] = d.settled(best.positions[i].low, r.Snapshots[d.id])
	}
	predicted := s.Predict(r.Schedule())
	r.ErrorNS, r.changeErrorNS = predicted.ErrorNS, predicted.ChangeErrorNS
	r.ProcessBytes, r.processBudget = s.process(r.PeakBytes), s.ProcessBudget
	return r
}
