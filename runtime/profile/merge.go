package profile

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/runtime/internal/outline"
	"github.com/adprof/adprof/runtime/internal/tree"
)

type name struct{ id, pkg string }

// Merge adds the round trips of q to p. Times add up and peaks take the
// maximum; where a site does not occur, inhibiting it leaves the peak as it is.
func (p *Profile) Merge(q *Profile) {
	sites, loops := p.mergeSites(q), p.mergeLoops(q)
	tree.Merge(&p.Tree, &q.Tree, func(kind tree.Kind, i int) int {
		if kind == Binomial {
			return loops[i]
		}
		return sites[i]
	})
	if p.RoundTrips == 0 {
		p.Outline = new(outline.Outline)
	}
	if q.Outline == nil && q.RoundTrips > 0 || p.Outline == nil {
		p.Outline = nil // It must have every round trip.
	} else if q.Outline != nil {
		p.Outline.Merge(q.Outline)
	}
	p.PeakBytes = max(p.PeakBytes, q.PeakBytes)
	p.TimeNS += q.TimeNS
	p.RoundTrips += q.RoundTrips
	p.FillNSPerMB += q.FillNSPerMB // Each process has its own memory to fill.
	p.JobSize = max(p.JobSize, q.JobSize)
	if len(q.Ranks) > 0 {
		p.Ranks = slices.Concat(p.Ranks, q.Ranks)
		slices.Sort(p.Ranks)
		p.Ranks = slices.Compact(p.Ranks)
	}
	if len(q.Builds) > 0 {
		p.Builds = slices.Concat(p.Builds, q.Builds)
		slices.SortFunc(p.Builds, compareBuilds)
		p.Builds = slices.CompactFunc(p.Builds, func(a, b Build) bool { return compareBuilds(a, b) == 0 })
	}
}

func compareBuilds(a, b Build) int {
	return cmp.Or(cmp.Compare(a.Package, b.Package), cmp.Compare(a.Source, b.Source), slices.Compare(a.Inhibited, b.Inhibited))
}

// mergeSites returns where each site of q went.
func (p *Profile) mergeSites(q *Profile) []int {
	moved := include(&p.Sites, q.Sites, func(s Site) name { return name{s.ID, s.Package} }, func(s Site) Site {
		s.Calls, s.DeltaTimeNS, s.DeltaPeakBytes, s.SnapshotNS, s.ErrorNS = 0, 0, 0, 0, 0
		return s
	})
	others := make([]int64, len(p.Sites))
	for j, other := range q.Sites {
		s := &p.Sites[moved[j]]
		s.Calls += other.Calls
		s.DeltaTimeNS += other.DeltaTimeNS
		s.SnapshotNS += other.SnapshotNS
		s.ErrorNS += other.ErrorNS
		others[moved[j]] = other.DeltaPeakBytes
	}
	for i, other := range others {
		s := &p.Sites[i]
		s.DeltaPeakBytes = max(p.PeakBytes+s.DeltaPeakBytes, q.PeakBytes+other) - max(p.PeakBytes, q.PeakBytes)
	}
	return moved
}

// mergeLoops returns where each loop of q went.
func (p *Profile) mergeLoops(q *Profile) []int {
	moved := include(&p.Loops, q.Loops, func(l Loop) name { return name{l.ID, l.Package} }, func(l Loop) Loop {
		return Loop{ID: l.ID, Package: l.Package, File: l.File, Line: l.Line, Pinned: l.Pinned, FixedPoint: l.FixedPoint}
	})
	for j, l := range q.Loops {
		p.Loops[moved[j]].merge(l)
	}
	return moved
}

// include returns the position in list of each of others, appending a blank for
// those that are new. The tree refers to positions, so none may change.
func include[T any](list *[]T, others []T, nameOf func(T) name, blank func(T) T) []int {
	known := make(map[name]int, len(*list))
	for i, v := range *list {
		known[nameOf(v)] = i
	}
	positions := make([]int, len(others))
	for j, v := range others {
		i, ok := known[nameOf(v)]
		if !ok {
			i, known[nameOf(v)] = len(*list), len(*list)
			*list = append(*list, blank(v))
		}
		positions[j] = i
	}
	return positions
}
