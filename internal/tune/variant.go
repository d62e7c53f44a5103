package tune

import (
	"slices"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/profile"
)

// A variant of a problem has a shape for each loop. Its profiles are those that a run with these shapes
// and every site active would have given, so that what is left is to choose sites and numbers of snapshots.

// Shapes has those of some loops, by id. Any other loop keeps the shape that it was profiled with.
type Shapes map[string]binomial.Shape

// A variantRank is one profile of a variant.
type variantRank struct {
	*profile.Profile
	// These are the errors of its time with no checkpoint, and of what each loop adds to that. Each site has its own.
	baseError  int64
	loopErrors []int64
	loopTimes  []int64
}

// variant returns a rank's for some shapes. Given the ends of a range of
// them, it returns one in which no schedule is slower or larger than with any in the range.
func (p Problem) variant(rank *profile.Profile, low, high Shapes) variantRank {
	o := rank.Outline
	if o == nil {
		return variantRank{Profile: rank}
	}
	ends := [2][]binomial.Shape{o.Shapes(), o.Shapes()}
	for i, l := range o.Loops {
		if _, ok := low[l.ID]; ok {
			ends[0][i], ends[1][i] = low[l.ID], high[l.ID]
		}
	}
	v := o.Variant(ends[0], ends[1], func(i int) bool {
		s := o.Sites[i]
		return s.Inhibited() && (s.Pinned || slices.Contains(p.Fixed, s.ID))
	})
	out := variantRank{Profile: &profile.Profile{RoundTrips: rank.RoundTrips, FillNSPerMB: fillRate(rank), Tree: v.Tree}, baseError: o.Base.Error}
	// It has no peak, so that every schedule pays for filling its own.
	out.TimeNS = o.Base.NS + max(0, o.Fill.NS-out.FillNS(rank.PeakBytes))
	for i, s := range o.Sites {
		out.TimeNS += v.Sites[i].NS
		out.Sites = append(out.Sites, profile.Site{ID: s.ID, Package: s.Package, Pinned: s.Pinned, Calls: s.Calls, DeltaTimeNS: -v.Sites[i].NS, ErrorNS: v.Sites[i].Error})
	}
	for i, l := range o.Loops {
		time, loop := v.Loops[i], profile.Loop{ID: l.ID, Package: l.Package, Pinned: l.Pinned, Advances: l.Advances, AdvanceNS: l.Advance.NS}
		for _, r := range time.Reversals {
			loop.Reversals, loop.Snapshots = append(loop.Reversals, profile.Reversal(r)), max(loop.Snapshots, r.Snapshots)
		}
		// The repeats of a fixed point reverse it more often than it is called. It keeps its blocks, so the profile has their count.
		if k := slices.IndexFunc(rank.Loops, func(m profile.Loop) bool { return m.ID == l.ID && m.Advances > 0 }); l.Repeated && k >= 0 {
			loop, time.NS, time.Error = rank.Loops[k], l.Advance.NS+l.Snapshot.NS, l.Advance.Error+l.Snapshot.Error
		}
		out.TimeNS += time.NS
		out.Loops, out.loopTimes, out.loopErrors = append(out.Loops, loop), append(out.loopTimes, time.NS), append(out.loopErrors, time.Error)
	}
	return out
}

const (
	// A tape of so many bytes tells something of the cost of fresh memory, and one four times as long more than the sample does.
	tellingTape  = 8e6
	reuseNSPerMB = 60_000 // to clear memory that the heap has had before
)

// fillRate returns the nanoseconds that each million bytes of the peak cost a rank.
func fillRate(rank *profile.Profile) int64 {
	fill := rank.Outline.Fill
	sampled := rank.FillNSPerMB + nanoseconds(float64(fill.Refills)*reuseNSPerMB)
	if rank.PeakBytes < tellingTape || fill.NS == 0 {
		return sampled
	}
	own := nanoseconds(float64(fill.NS) / float64(rank.PeakBytes) * 1e6)
	if rank.PeakBytes < 4*tellingTape && sampled > 0 {
		return min(own, sampled)
	}
	return own
}

// relaxation returns the search space of a variant.
func (p Problem) relaxation(low, high Shapes) *relaxation {
	var ranks []*profile.Profile
	for _, rank := range p.Profiles {
		ranks = append(ranks, p.variant(rank, low, high).Profile)
	}
	return newRelaxation(newFloor(newModel(ranks, p.Fixed)))
}
