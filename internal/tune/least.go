package tune

import (
	"context"
	"fmt"

	"github.com/adprof/adprof/runtime/profile"
)

// A BudgetError says that no schedule was found within the budget.
type BudgetError struct {
	Budget int64
	Least  int64 // the least peak found
	Proven bool  // no schedule has a lower peak
}

func (e *BudgetError) Error() string {
	if e.Proven {
		return fmt.Sprintf("no schedule fits in %s: the least possible peak is %s\n    raise the budget to %dB or more",
			exactly(e.Budget), exactly(e.Least), e.Least)
	}
	return fmt.Sprintf("found no schedule that fits in %s: the least peak found is %s, and a lower one may exist\n    raise the budget to %dB or more",
		exactly(e.Budget), exactly(e.Least), e.Least)
}

func exactly(bytes int64) string {
	if bytes < 1000 {
		return profile.Bytes(bytes)
	}
	return fmt.Sprintf("%s (%d bytes)", profile.Bytes(bytes), bytes)
}

// smallest returns a schedule whose peak is at most enough, or else the one with
// the least peak that it finds. It reports whether that is proven to be the least.
func smallest(ctx context.Context, r *relaxation, enough int64) (best candidate, proven bool) {
	r.load(r.profiled())
	best = r.candidate()
	if r.load(r.cautious()); best.peak > enough && r.peak() < best.peak {
		best = r.candidate()
	}
	r.load(r.whole())
	// No peak is below low. The first try settles whether enough can be had, and the rest bisect.
	low := r.peak()
	for try := max(enough, low); best.peak > max(enough, low) && ctx.Err() == nil; try = low + (best.peak-1-low)/2 {
		s := newSearch(r, try)
		if bound := s.run(ctx, s.found); s.found() {
			best = s.best
		} else if s.hopeless(bound) {
			low = try + 1
		}
	}
	return best, best.peak <= low
}
