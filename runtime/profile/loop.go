package profile

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/internal/binomial"
)

// A Loop is a binomial or a fixed-point loop. Its figures are sums over its calls.
type Loop struct {
	ID         string `json:"id"`
	Package    string `json:"package"`
	File       string `json:"file"`
	Line       int    `json:"line"`
	Pinned     bool   `json:"pinned,omitempty"`
	FixedPoint bool   `json:"fixed_point,omitempty"`
	Calls      int64  `json:"calls"`
	Steps      int64  `json:"steps"`             // or the iterations of a fixed-point loop
	Repeats    int64  `json:"repeats,omitempty"` // of a fixed-point loop's backward sweep

	// The rest is for binomial loops.
	Snapshots int        `json:"snapshots,omitempty"` // the most that a call was allowed
	Block     int        `json:"block,omitempty"`     // the steps that are taped at a time, if that is not one
	Reruns    int64      `json:"reruns,omitempty"`    // untaped runs of a step after the first pass
	Advances  int64      `json:"advances,omitempty"`  // all untaped runs
	AdvanceNS int64      `json:"advance_ns,omitempty"`
	Reversals []Reversal `json:"reversals,omitempty"`
}

// A Reversal counts the backward sweeps of a binomial loop that had one schedule. If
// its steps are taped in blocks, it is of those, and each sweep counts once for each step of a block.
type Reversal struct {
	Planned   int   `json:"planned"`
	Untaped   int   `json:"untaped"` // the steps that the first pass did not tape
	Snapshots int   `json:"snapshots"`
	Count     int64 `json:"count"`
}

func (r Reversal) reruns(snapshots int) float64 {
	return binomial.Reruns(r.Planned, r.Untaped, snapshots) * float64(r.Count)
}

// DeltaTimeNS returns what a number of snapshots would add to the run time, or
// 0 if that number is 0. Only the re-runs change: with any number, as many
// snapshots are written and read.
func (l Loop) DeltaTimeNS(snapshots int) int64 {
	if snapshots < 1 || l.Advances == 0 {
		return 0
	}
	var more float64
	for _, r := range l.Reversals {
		more += r.reruns(snapshots) - r.reruns(r.Snapshots)
	}
	return nanoseconds(more * float64(max(0, l.AdvanceNS)) / float64(l.Advances))
}

func (l *Loop) merge(m Loop) {
	l.Calls += m.Calls
	l.Steps += m.Steps
	l.Repeats += m.Repeats
	l.Snapshots, l.Block = max(l.Snapshots, m.Snapshots), max(l.Block, m.Block)
	l.Reruns += m.Reruns
	l.Advances += m.Advances
	l.AdvanceNS += m.AdvanceNS

	all := slices.Concat(l.Reversals, m.Reversals)
	slices.SortFunc(all, compareReversals)
	l.Reversals = all[:0]
	for _, r := range all {
		if last := len(l.Reversals) - 1; last >= 0 && compareReversals(l.Reversals[last], r) == 0 {
			l.Reversals[last].Count += r.Count
		} else {
			l.Reversals = append(l.Reversals, r)
		}
	}
}

func compareReversals(a, b Reversal) int {
	return cmp.Or(cmp.Compare(a.Planned, b.Planned), cmp.Compare(a.Untaped, b.Untaped), cmp.Compare(a.Snapshots, b.Snapshots))
}
