// Package binomial is the schedule of Griewank and Walther, which reverses the
// steps of a loop from a limited number of snapshots with the fewest untaped runs.
//
// To reverse some steps from a snapshot of the state before them, run the first
// [Split] of them untaped, reverse the others with one snapshot fewer, and then
// come back for the first. A single step needs no snapshot: it is just taped.
//
// Users' programs link this package, so it uses the standard library only.
package binomial

import (
	"math"
	"math/bits"
	"sort"
)

// reach returns the most steps that s snapshots can reverse if none is run
// untaped more than r times. That is (s+r choose s), or else math.MaxUint64.
func reach(s, r int) uint64 {
	if r < 0 {
		return 0
	}
	result := uint64(1)
	for i := uint64(1); i <= uint64(min(s, r)); i++ {
		high, low := bits.Mul64(result, uint64(max(s, r))+i)
		if high >= i {
			return math.MaxUint64
		}
		result, _ = bits.Div64(high, low, i)
	}
	return result
}

// repetitions returns the least r whose reach covers the steps.
func repetitions(steps, snapshots int) int {
	enough := 1
	for enough < steps-1 && reach(snapshots, enough) < uint64(steps) {
		enough += min(enough, steps-1-enough)
	}
	return sort.Search(enough, func(r int) bool { return reach(snapshots, r) >= uint64(steps) })
}

// Split returns how many of at least two steps to run before the next snapshot,
// given a number of snapshots that includes the one before the first step. Of
// the optimal answers it is the least, which suits a loop that ends early.
func Split(steps, snapshots int) int {
	r := repetitions(steps, snapshots)
	rest := min(reach(snapshots-1, r), uint64(steps-1))
	return max(int(reach(snapshots, r-2)), steps-int(rest))
}

// Advances returns the untaped runs that reversing the steps takes, those of
// the first pass included, or math.MaxInt64 if there are more.
func Advances(steps, snapshots int) int64 {
	if steps < 2 {
		return 0
	}
	snapshots = min(snapshots, steps-1)
	r := repetitions(steps, snapshots)
	high, low := bits.Mul64(uint64(r), uint64(steps))
	if high > 0 {
		return math.MaxInt64
	}
	return int64(min(low-reach(snapshots+1, r-1), math.MaxInt64))
}

// A Segment is the steps from First up to End, which wait above one snapshot.
// Reversing them may use Snapshots snapshots, that one included.
type Segment struct{ First, End, Snapshots int }

// FirstPass returns the segments of a loop that was planned for some number of
// steps and ran only the given number untaped, which is less than planned. The
// last segment is empty if its snapshot falls just where the loop ends. Short is as for [Segment.Middle].
func FirstPass(planned, untaped, snapshots int, short bool) []Segment {
	var segments []Segment
	for first := 0; first <= untaped && planned-first > 1; snapshots-- {
		end := Segment{first, planned, snapshots}.Middle(short)
		segments = append(segments, Segment{first, min(end, untaped), snapshots})
		first = end
	}
	return segments
}

// Reruns returns the untaped runs that reversing such a loop takes after its first pass.
func Reruns(planned, untaped, snapshots int) (reruns float64) {
	if untaped == planned-1 {
		return float64(Advances(planned, snapshots) - int64(untaped))
	}
	for _, s := range FirstPass(planned, untaped, snapshots, false) {
		reruns += float64(Advances(s.End-s.First, s.Snapshots))
	}
	return reruns
}
