// Package outline describes a run in terms that do not depend on its schedule, so
// that the peak and the time of any other follow. docs/cost-model.md describes it.
package outline

import (
	"cmp"
	"slices"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// An Outline holds any number of round trips.
type Outline struct {
	// Base is the time that they would take with no checkpoint, and with no step run again, on a tape that has its memory already.
	Base   Time   `json:"base"`
	Fill   Fill   `json:"fill"`
	Memory Memory `json:"memory"`
	// The tree refers to sites and loops by position, so their order must stay.
	Sites []Site    `json:"sites,omitempty"`
	Loops []Loop    `json:"loops,omitempty"`
	Tree  tree.Tree `json:"tree"`
}

// A Time is a measured one, with how far it may be off.
type Time struct {
	NS    int64 `json:"ns"`
	Error int64 `json:"error_ns,omitempty"`
}

// Add adds another. So it does their errors, since those of one run have causes in common.
func (t *Time) Add(u Time) { t.NS, t.Error = t.NS+u.NS, t.Error+u.Error }

// A Name says which site or loop is meant.
type Name struct {
	ID      string `json:"id"`
	Package string `json:"package"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Pinned  bool   `json:"pinned,omitempty"` // it is not for a search to change
}

// A Site is a call or a fragment, whether it was active or not.
type Site struct {
	Name
	Yields bool  `json:"yields,omitempty"` // it is inhibited in a loop's tail
	Calls  int64 `json:"calls"`
	Taped  int64 `json:"taped,omitempty"` // those of its calls that were inhibited
	Cost   Time  `json:"cost"`            // of checkpointing them all
}

// Inhibited reports whether none of its calls was checkpointed.
func (s Site) Inhibited() bool { return s.Taped == s.Calls }

// A Loop is one that can be given a shape.
type Loop struct {
	Name
	Irreversible bool           `json:"irreversible,omitempty"` // its steps cannot be run again
	Repeated     bool           `json:"repeated,omitempty"`     // it is reversed again in each repeat of a fixed-point loop
	Shape        binomial.Shape `json:"shape"`                  // that it had
	Runs         []Run          `json:"runs"`
	// Advance is the time of so many untaped steps, and Snapshot that of writing and reading so many snapshots.
	Advance   Time  `json:"advance"`
	Advances  int64 `json:"advances"`
	Snapshot  Time  `json:"snapshot"`
	Snapshots int64 `json:"snapshots"`
}

// A Course is what a loop's source makes of one call.
type Course struct {
	Planned   int `json:"planned,omitempty"`   // the steps that its header or its directive tells
	Snapshots int `json:"snapshots,omitempty"` // that its directive allows
	Steps     int `json:"steps"`
}

// A Run counts the calls of a loop that took one course.
type Run struct {
	Course
	Count int64 `json:"count"`
}

// Merge adds the round trips of another outline.
func (o *Outline) Merge(other *Outline) {
	o.Base.Add(other.Base)
	o.Fill = Fill{o.Fill.NS + other.Fill.NS, o.Fill.Refills + other.Fill.Refills}
	o.Memory.Merge(other.Memory)
	sites := include(&o.Sites, other.Sites, func(s *Site, t Site) {
		s.Calls, s.Taped, s.Pinned = s.Calls+t.Calls, s.Taped+t.Taped, s.Pinned || t.Pinned
		s.Cost.Add(t.Cost)
	})
	loops := include(&o.Loops, other.Loops, func(l *Loop, m Loop) {
		l.Advances, l.Snapshots, l.Runs = l.Advances+m.Advances, l.Snapshots+m.Snapshots, JoinRuns(slices.Concat(l.Runs, m.Runs))
		l.Repeated, l.Irreversible = l.Repeated || m.Repeated, l.Irreversible || m.Irreversible
		l.Advance.Add(m.Advance)
		l.Snapshot.Add(m.Snapshot)
	})
	tree.Merge(&o.Tree, &other.Tree, func(kind tree.Kind, i int) int {
		if kind == tree.Loop {
			return loops[i]
		}
		return sites[i]
	})
}

func (n Name) key() [2]string { return [2]string{n.ID, n.Package} }

// include appends to a list those of others that are new, merges the rest, and returns where each went.
func include[T interface{ key() [2]string }](list *[]T, others []T, merge func(*T, T)) []int {
	known := make(map[[2]string]int, len(*list))
	for i, v := range *list {
		known[v.key()] = i
	}
	positions := make([]int, len(others))
	for j, v := range others {
		if i, ok := known[v.key()]; ok {
			positions[j] = i
			merge(&(*list)[i], v)
		} else {
			positions[j], *list = len(*list), append(*list, v)
		}
	}
	return positions
}

// JoinRuns sorts runs, and makes those of one course one.
func JoinRuns(runs []Run) (joined []Run) {
	slices.SortFunc(runs, func(a, b Run) int {
		return cmp.Or(cmp.Compare(a.Planned, b.Planned), cmp.Compare(a.Snapshots, b.Snapshots), cmp.Compare(a.Steps, b.Steps))
	})
	for _, r := range runs {
		if last := len(joined) - 1; last >= 0 && joined[last].Course == r.Course {
			joined[last].Count += r.Count
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}

// Possible reports whether an outline that has been read is well formed.
func (o *Outline) Possible() bool {
	for _, s := range o.Sites {
		if s.ID == "" || s.Calls < 1 || s.Taped < 0 || s.Taped > s.Calls {
			return false
		}
	}
	for _, l := range o.Loops {
		s := l.Shape
		if l.ID == "" || min(s.Snapshots, s.Block, s.Tail, s.Steps) < 0 || min(l.Advances, l.Snapshots) < 0 ||
			slices.ContainsFunc(l.Runs, func(r Run) bool { return min(r.Planned, r.Snapshots, r.Steps) < 0 || r.Count < 1 }) {
			return false
		}
	}
	m := o.Memory
	return min(o.Base.NS, o.Fill.NS, o.Fill.Refills, m.Resident, m.Shadows, m.Aside, m.Other, m.Garbage, m.Needed()) >= 0 &&
		tree.Possible(&o.Tree, tree.Loop, len(o.Sites), len(o.Loops)) && tree.Mergeable(&o.Tree)
}
