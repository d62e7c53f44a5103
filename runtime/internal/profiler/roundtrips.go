package profiler

import (
	"github.com/adprof/adprof/runtime/check"
	"github.com/adprof/adprof/runtime/internal/process"
)

// The profiler counts outermost round trips. Begin and End mark one where adprof
// sees both sweeps. Elsewhere, as in a test that calls the sweeps itself, one
// lasts from the first push until the tape is back where it was.
type roundTripState int

const (
	noRoundTrip roundTripState = iota
	unmarked
	marked
)

// OpenRoundTrip starts an unmarked round trip, unless one is under way.
func (p *Profiler) OpenRoundTrip() {
	if p.state == noRoundTrip {
		p.startRoundTrip()
	}
}

func (p *Profiler) startRoundTrip() {
	if !check.Extra() {
		process.BeginRoundTrip()
	}
	p.recent, p.inner = 0, 0
	p.state, p.startSize, p.startRecords, p.popped = unmarked, p.tape.Len(), p.tape.Records(), false
	p.Fill.NS, p.copies = 0, copies{}
	p.own, p.startTime = overhead{}, p.now()
}

// MarkRoundTrip is told of a Begin, and reports whether that starts an outermost round trip.
func (p *Profiler) MarkRoundTrip() bool {
	if !p.idle() || p.tape.Records() > p.startRecords || p.state == marked && p.tape.Len() > p.startSize {
		return false
	}
	// A marked round trip that has left the tape as it was is over, or has lost
	// its End to a break or continue. Either way this one carries it on.
	p.state, p.startSize = marked, p.tape.Len()
	return true
}

// EndMarked follows the round trip that MarkRoundTrip started, and is given the size of the tape before that.
func (p *Profiler) EndMarked(size int64) {
	if p.EndRegions(); p.tape.Len() == size {
		p.pass()
	}
	if p.tape.Len() == size && p.idle() {
		p.closeRoundTrip()
	} else {
		p.AbandonRoundTrip()
	}
}

// An Inner is a marked round trip inside another.
type Inner struct {
	p           *Profiler
	open, depth int
}

// BeginInner follows a MarkRoundTrip that has started none.
func (p *Profiler) BeginInner() Inner {
	p.EndRegions()
	p.inner++
	return Inner{p, p.tree.Open(), p.inner - 1}
}

// End passes what it has taped and that pushed nothing, which the size of the tape does not show.
func (in Inner) End() {
	if p := in.p; p != nil && p.inner > in.depth {
		p.inner = in.depth
		if p.EndRegions(); p.leaf.site == 0 && p.phase == anyCallback {
			p.tree.PassTo(in.open)
		}
	}
}

// Turned reports whether the round trip has reached its turn.
func (p *Profiler) Turned() bool { return p.popped }

// Popped follows a pop that is not quick, when that has only pending bytes left to take.
func (p *Profiler) Popped(pending int64) {
	if p.state == unmarked {
		p.closeUnmarked(pending)
	}
}

func (p *Profiler) closeUnmarked(pending int64) {
	if p.tape.Len()-pending > p.startSize || p.inner > 0 && p.tree.Pending() {
		return
	}
	p.endRegionsAtPop()
	if p.pass(); p.idle() {
		p.closeRoundTrip()
	}
}

// closeRoundTrip adds the finished round trip to the process's profile, unless it is an extra run of --verify.
func (p *Profiler) closeRoundTrip() {
	if p.state == noRoundTrip {
		return
	}
	// The clock can go back a little, when another tape takes a wait off it or a pause is overestimated.
	elapsed := max(0, p.now()-p.startTime)
	p.Fill.NS = max(0, p.Fill.NS)
	p.allowForResidue()
	elapsed = p.runTime(elapsed)
	p.noteSizes()
	result := p.result(elapsed)
	clear(p.costs)
	p.state, p.loops = noRoundTrip, p.loops[:0]
	if !check.Extra() {
		process.AddRoundTrip(result, p.tape.Holdings(), !p.used)
		p.used = true
	}
}

// AbandonRoundTrip forgets a round trip that will not finish. It stays counted as unfinished.
func (p *Profiler) AbandonRoundTrip() {
	p.fold.Reset()
	p.tree.Reset()
	clear(p.costs)
	p.state, p.phase, p.replays, p.loops = noRoundTrip, anyCallback, p.replays[:0], p.loops[:0]
	p.regions, p.leaf, p.entered = 0, leaf{}, p.entered[:0]
}
