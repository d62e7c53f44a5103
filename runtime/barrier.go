package ad

import (
	"unsafe"

	"github.com/adprof/adprof/internal/binomial"
)

// A barrier stands on the tape for a fragment, or for some steps of a loop, that
// are not yet taped. The backward sweep is not edited for them: whatever would
// first reach below the barrier has the fragment, or the last step, taped.
type barrier struct {
	region *region
	steps  binomial.Segment
	record uint   // the position of its record
	stream int64  // the length of the sweeps' own stream
	lanes  uint64 // the fingerprint of their lanes
}

// bar pushes a barrier, with a snapshot of the present state.
func (t *Tape) bar(g *region, steps binomial.Segment) {
	c := &t.checkpoints
	snapshot := t.Checkpoint(g.site, nil)
	c.barriers.push(barrier{g, steps, c.records.n - 1, t.len(), t.fingerprint()})
	t.list(g.site, g.Reads, snapshot)
	g.lineage.save(steps.First)
}

// fingerprint sums up the lengths of the lanes. Their bytes alone would not
// show that one pointer was popped in place of another.
func (s *store) fingerprint() (sum uint64) {
	for i, l := range s.lanes {
		sum += uint64(l.length()) << (8 * i % 61)
	}
	return sum
}

// barred reports whether the top record is a barrier's.
func (c *checkpoints) barred() bool {
	return c.barriers.n > 0 && c.barriers.top().record == c.records.n-1
}

// floor returns the length of the stream below the top barrier.
func (t *Tape) floor() int64 {
	if t.checkpoints.barriers.n == 0 {
		return 0
	}
	return t.checkpoints.barriers.top().stream
}

// crosses reports whether popping some bytes from the stream would reach below a barrier.
func (t *Tape) crosses(bytes int) bool {
	return t.checkpoints.barriers.n > 0 && t.len()-int64(bytes) < t.floor()
}

// crossesWith reports whether popping a T would reach below the top barrier, of which there must be one.
func crossesWith[T any](t *Tape) bool {
	var v T
	if laneOf[T](&t.store).flat {
		return t.crosses(int(unsafe.Sizeof(v)))
	}
	b := t.checkpoints.barriers.top()
	return t.laneBytes-int64(unsafe.Sizeof(v)) < t.checkpoints.records.at(b.record).pushed-b.stream
}

// Reach precedes the backward sweep of each step of a binomial loop, and of each
// active fragment, that is [Region.Direct]. It has just that one taped, unless
// the first pass did. It is for generated code.
func (t *Tape) Reach() {
	switch c := &t.checkpoints; {
	case c.inhibited > 0:
		c.inhibited--
	case c.barriers.n == 0:
		t.underflow("a step or fragment")
	default:
		t.cross()
		t.afterPop(0)
	}
}

// runInto crosses the top barrier for an operation that needs what lies behind it.
func (t *Tape) runInto() {
	if g := t.checkpoints.barriers.top().region; g.Direct {
		fail(g.site, "unbalanced tape: the backward sweep takes more from the tape than was put on it after this")
	}
	t.cross()
}

// cross tapes the fragment, or the last of the steps, that the top barrier stands for.
func (t *Tape) cross() {
	c := &t.checkpoints
	b := *c.barriers.top()
	site, pushed := b.region.site, c.records.at(b.record).pushed
	switch {
	case !c.barred():
		fail(c.records.top().site, "unbalanced tape: this is the next to undo, but the backward sweep goes on to %s", site.ID)
	case t.size() != pushed:
		fail(site, "unbalanced tape: it held %d bytes here, and %d when the backward sweep came back", pushed, t.size())
	case t.len() != b.stream || t.fingerprint() != b.lanes:
		fail(site, "unbalanced tape: the backward sweep pops other types than were pushed after this")
	}
	// A caller may pop early around an inhibited callee that pushes nothing, whose tag then stays on top.
	later := c.inhibited
	if b.region.isLoop() {
		t.replayStep(b.region, b.steps)
	} else {
		t.replayFragment(b.region)
	}
	c.inhibited += later
	c.crossed = site
}

// drain ends a backward sweep, which has had no reason to cross the barriers of
// regions that push nothing. It crosses those above some records, and returns the
// site of the last that it met.
func (t *Tape) drain(records uint) (site *Site) {
	for c := &t.checkpoints; c.records.n > records && c.barred(); t.cross() {
		g := c.barriers.top().region
		if site = g.site; g.Direct || t.size() != c.records.top().pushed {
			break
		}
	}
	return site
}
