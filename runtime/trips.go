package ad

import (
	"github.com/adprof/adprof/runtime/check"
	"github.com/adprof/adprof/runtime/profile"
)

// The profiler counts outermost round trips. Begin and End mark one where adprof
// sees both sweeps. Elsewhere, as in a test that calls the sweeps itself, one
// lasts from the first push until the tape is back where it was.
type tripState int

const (
	noTrip tripState = iota
	unmarkedTrip
	markedTrip
)

// openTrip starts an unmarked round trip, unless one is under way.
func (t *Tape) openTrip() {
	if t.profiler == nil {
		clockCost()
		t.profiler = new(profiler)
	}
	if p := t.profiler; p.trip == noTrip {
		if !check.Extra() {
			process.unfinished.Add(1)
		}
		t.recent = 0
		p.trip, p.tripSize, p.tripRecords, p.popped = unmarkedTrip, t.Len(), t.checkpoints.records.n, false
		p.own, p.tripStart = overhead{}, now()
	}
}

// markTrip is told of a Begin, and reports whether that starts an outermost round trip.
func (t *Tape) markTrip() bool {
	t.openTrip()
	p := t.profiler
	if !p.idle() || t.checkpoints.records.n > p.tripRecords || p.trip == markedTrip && t.Len() > p.tripSize {
		return false
	}
	// A marked round trip that has left the tape as it was is over, or has lost
	// its End to a break or continue. Either way this one carries it on.
	p.trip, p.tripSize = markedTrip, t.Len()
	return true
}

func (t *Tape) closeUnmarkedTrip(size int64) {
	if size > t.profiler.tripSize {
		return
	}
	if t.endRegions(0); t.profiler.idle() {
		t.closeTrip()
	}
}

// closeTrip adds the finished round trip to the process's profile, unless it is an extra run of --verify.
func (t *Tape) closeTrip() {
	p := t.profiler
	if p.trip == noTrip {
		return
	}
	elapsed := now() - p.tripStart
	p.allowForResidue()
	elapsed = p.runTime(elapsed)
	t.noteSizes()
	var peak int64
	peak, p.deltas = p.fold.Finish(p.deltas[:0])
	trip := profile.Profile{PeakBytes: peak, TimeNS: elapsed, RoundTrips: 1}
	positions := map[int]int{} // by site number, in Sites or in Loops
	for i, d := range p.deltas {
		positions[d.Site] = i
		s, c := process.describe(d.Site), p.costs[d.Site]
		s.Calls, s.DeltaTimeNS, s.DeltaPeakBytes, s.DeltaTurnBytes = c.calls, -c.time(), d.Peak, d.Turn
		trip.Sites = append(trip.Sites, s)
	}
	for i, l := range p.loops {
		positions[process.number(l.site)] = i
		trip.Loops = append(trip.Loops, l.describe())
	}
	trip.Tree = p.tree.Finish(func(number int) int { return positions[number] })
	clear(p.costs)
	p.trip, p.loops = noTrip, p.loops[:0]
	if !check.Extra() {
		process.add(&trip)
	}
}

// abandonTrip forgets a round trip that will not finish. It stays counted as unfinished.
func (t *Tape) abandonTrip() {
	p := t.profiler
	p.fold.Reset()
	p.tree.Reset()
	clear(p.costs)
	p.trip, p.phase, p.replays, p.loops = noTrip, anyCallback, p.replays[:0], p.loops[:0]
	p.regions, p.leaf = 0, leaf{}
}
