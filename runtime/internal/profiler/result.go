package profiler

import (
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tree"
	"github.com/adprof/adprof/runtime/profile"
)

// result returns the profile of a round trip that has ended, and has taken some time.
func (p *Profiler) result(elapsed int64) *profile.Profile {
	result := &profile.Profile{TimeNS: elapsed + p.Fill.NS, RoundTrips: 1}
	result.PeakBytes, p.deltas = p.fold.Finish(p.deltas[:0])
	positions := map[int]int{} // by site number, in Sites or in Loops
	for i, d := range p.deltas {
		positions[d.Site] = i
		c := &p.costs[d.Site]
		s := c.site
		result.Sites = append(result.Sites, profile.Site{
			ID: s.ID, Callee: s.Callee, Package: s.Package, File: s.File, Line: s.Line, Joint: s.Joint, Pinned: s.Pinned,
			Calls: c.calls, DeltaTimeNS: -p.gain(d.Site), ErrorNS: c.uncertainty(), DeltaPeakBytes: d.Peak, DeltaTurnBytes: d.Turn, SnapshotNS: c.copying(),
		})
	}
	for _, l := range p.loops {
		if !l.site.Unmarked || l.Snapshots > 0 {
			positions[process.Number(l.site)] = len(result.Loops)
			result.Loops = append(result.Loops, l.describe())
		}
	}

	o, sites, loops := p.outline(elapsed)
	result.Outline, result.Tree = o, tree.Lower(&o.Tree, tree.Lowering{
		Shapes: func(loop int) (_, _ binomial.Shape) { return o.Loops[loop].Shape, o.Loops[loop].Shape },
		Loop:   func(loop int) int { return positions[loops[loop]] },
		Site: func(site int) (int, bool) {
			if position, active := positions[sites[site]]; active {
				return position, o.Sites[site].Yields
			}
			return -1, false
		},
	})
	for i, d := range p.deltas {
		if s := p.costs[d.Site].site; !s.Yields && !s.Joint && o.HasTail() && !o.Tree.Coarse {
			result.Sites[i].DeltaPeakBytes = o.Peak(map[string]bool{s.ID: true}, nil) - result.PeakBytes
		}
	}
	return result
}

// outline returns that of the round trip, and the numbers of its sites and of its loops.
func (p *Profiler) outline(elapsed int64) (o *outline.Outline, sites, loops []int) {
	o, positions := &outline.Outline{Base: outline.Time{NS: elapsed}, Fill: outline.Fill{NS: p.Fill.NS}}, map[int]int{}
	for number := range p.costs {
		c := &p.costs[number]
		switch {
		case c.loop != nil && !c.loop.FixedPoint:
			positions[number], loops = len(loops), append(loops, number)
			o.Loops = append(o.Loops, c.outlineOfLoop())
			o.Base.NS -= c.loop.AdvanceNS + c.loop.saving
		case c.calls+c.taped.calls > 0:
			positions[number], sites = len(sites), append(sites, number)
			gain := max(0, p.gain(number))
			o.Sites = append(o.Sites, outline.Site{
				Name: nameOf(c.site), Yields: c.site.Yields, Calls: c.calls + c.taped.calls, Taped: c.taped.calls,
				Cost: outline.Time{NS: gain + c.taped.time(p.copies), Error: c.uncertainty() + c.taped.uncertainty(p.copies)},
			})
			o.Base.NS, o.Base.Error = o.Base.NS-gain, o.Base.Error+c.unseen()
		}
	}
	o.Base.NS = max(0, o.Base.NS)
	o.Base.Error += share(o.Base.NS, drift) + share(p.own.ns, overheadError)
	o.Tree = p.tree.Finish(func(number int) int { return positions[number] })
	return o, sites, loops
}

func nameOf(s *process.Site) outline.Name {
	return outline.Name{ID: s.ID, Package: s.Package, File: s.File, Line: s.Line, Pinned: s.Pinned || s.Joint || s.Fragment && process.Unsavable(s)}
}

// outlineOfLoop goes by what the loop has done, or failing that by what its taped steps suggest.
func (c *cost) outlineOfLoop() outline.Loop {
	l := c.loop
	o := outline.Loop{Name: nameOf(c.site), Irreversible: c.site.Irreversible || process.Unsavable(c.site), Shape: c.site.Shape, Repeated: c.repeated}
	o.Advances, o.Advance = l.taped, outline.Time{NS: l.advance.total, Error: l.advance.uncertainty()}
	if l.Advances > 0 {
		o.Advances, o.Advance = l.Advances, outline.Time{NS: max(0, l.AdvanceNS), Error: l.steps.uncertainty(l.Advances) + share(l.AdvanceNS, drift)}
	}
	o.Snapshots, o.Snapshot = l.taped, outline.Time{NS: l.snapshotsEstimated, Error: share(l.snapshotsEstimated, guessError)}
	if l.saves > 0 {
		o.Snapshots, o.Snapshot = l.saves, outline.Time{NS: max(0, l.saving), Error: share(l.saving, trialError)}
	}
	for _, run := range l.runs {
		o.Runs = append(o.Runs, run)
	}
	o.Runs = outline.JoinRuns(o.Runs)
	return o
}
