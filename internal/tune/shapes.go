package tune

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/adprof/adprof/internal/binomial"
)

// A dial is the shapes that a loop may have, in order of growing memory. Its positions
// from 1 to its steps are sizes of a block, and any further ones are lengths of a tail.
type dial struct {
	id      string
	whole   span
	steps   int
	plan    int     // the Steps of its shapes
	marked  bool    // it has a directive
	stake   float64 // the time of all its steps
	courses map[int]string
}

// plain is the position at which every step is taped, under the sites' own schedule.
func (d *dial) plain() int { return d.steps }

// someSnapshots stands in a shape until the search of its variant has chosen their number.
const someSnapshots = 32

func (d *dial) shape(position int) binomial.Shape {
	if position > d.plain() {
		return binomial.Shape{Tail: position - d.plain(), Steps: d.plan}
	}
	return binomial.Shape{Snapshots: someSnapshots, Block: position, Steps: d.plan}
}

// settled returns the shape to record, given the number of snapshots that was chosen.
func (d *dial) settled(position, snapshots int) binomial.Shape {
	shape := d.shape(position)
	if shape.Snapshots = snapshots; position == d.plain() && !d.marked {
		return binomial.Shape{}
	} else if position == 1 {
		shape.Block = 0
	}
	return shape
}

// halves splits a range of positions. Time changes with the ratio of two blocks, and with the difference of two tails.
func (d *dial) halves(s span) (lower, upper span) {
	middle := s.low + (s.high-s.low)/2
	if s.low <= d.plain() && d.plain() < s.high {
		middle = d.plain()
	} else if s.high <= d.plain() {
		middle = min(s.high-1, int(math.Sqrt(float64(s.low)*float64(s.high))))
	}
	return span{s.low, middle}, span{middle + 1, s.high}
}

// doubt estimates the time that a bound over a range of positions may be short by.
func (d *dial) doubt(s span) float64 {
	if s.low > d.plain() {
		return d.stake * float64(s.high-s.low) / float64(d.steps)
	}
	return d.stake * math.Log(float64(s.high)/float64(s.low))
}

// Only so many loops are given shapes, and only those whose steps take at least some share of the time of the longest.
const (
	mostDials  = 6
	leastStake = 0.002
)

// dials returns those of the loops that the search is to shape, by falling stake.
func (p Problem) dials() []*dial {
	byID, kept := map[string]*dial{}, map[string]bool{}
	for rank, prof := range p.Profiles {
		if prof.Outline == nil {
			return nil
		}
		for _, l := range prof.Outline.Loops {
			d := cmp.Or(byID[l.ID], &dial{id: l.ID, whole: span{1, 0}, courses: map[int]string{}})
			byID[l.ID], kept[l.ID] = d, kept[l.ID] || l.Pinned || l.Repeated || slices.Contains(p.Fixed, l.ID)
			planned, taken, told := 0, 0, true
			for _, run := range l.Runs {
				planned, taken, told = max(planned, run.Planned), max(taken, run.Steps), told && run.Planned > 0
				d.marked, d.courses[rank] = d.marked || run.Snapshots > 0, d.courses[rank]+fmt.Sprint(run)
				d.stake += float64(run.Count) * float64(run.Steps) * float64(l.Advance.NS) / float64(max(1, l.Advances))
			}
			// A directive's bound is a promise for other inputs too, so it is not lowered.
			if !d.marked && (!told || taken < planned) {
				planned, d.plan = taken, max(d.plan, taken)
			}
			if d.steps = max(d.steps, planned); l.Irreversible {
				d.whole.low = math.MaxInt
			}
		}
	}
	var dials []*dial
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		// Ranks that exchange messages in a loop must run the same steps again.
		d := byID[id]
		alike := len(d.courses) == len(p.Profiles) && len(slices.Compact(slices.Collect(maps.Values(d.courses)))) == 1
		if d.whole = (span{min(d.whole.low, d.plain()), d.plain()}); p.hasTail(d) {
			d.whole.high += d.steps - 1
		}
		if !kept[id] && alike && d.steps > 1 {
			dials = append(dials, d)
		}
	}
	slices.SortStableFunc(dials, func(a, b *dial) int { return cmp.Compare(b.stake, a.stake) })
	dials = dials[:min(len(dials), mostDials)]
	return slices.DeleteFunc(slices.Clone(dials), func(d *dial) bool { return !d.marked && d.stake < leastStake*dials[0].stake })
}

// hasTail reports whether a tail would inhibit any site.
func (p Problem) hasTail(d *dial) bool {
	if d.steps < 2 {
		return false
	}
	plain, tailed := Shapes{d.id: d.shape(d.plain())}, Shapes{d.id: {Tail: d.steps, Steps: d.plan}}
	return p.variant(p.Profiles[0], plain, plain).TimeNS != p.variant(p.Profiles[0], tailed, tailed).TimeNS
}

// Irreversible returns the id of the longest loop if the search cannot reverse that binomially, and otherwise "".
func (p Problem) Irreversible() string {
	if dials := p.dials(); len(dials) > 0 && dials[0].whole.low > 1 {
		return dials[0].id
	}
	return ""
}
