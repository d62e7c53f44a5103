package tape

import (
	"unsafe"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A barrier stands on the tape for a fragment, or for some steps of a loop, that
// are not yet taped. The backward sweep is not edited for them: whatever would
// first reach below the barrier has the fragment, or the last step, taped.
type barrier struct {
	region *Deferred
	steps  binomial.Segment
	record uint   // the position of its record
	stream int64  // the length of the sweeps' own stream
	lanes  uint64 // the fingerprint of their lanes
}

// A Deferred is a fragment or a loop that barriers stand for.
type Deferred struct {
	Site *process.Site
	// Direct says that the backward sweep calls [Tape.Reach] for it.
	Direct bool
	// Replayer tapes the fragment, or the last of some blocks of steps, in place of the top barrier.
	Replayer interface{ Replay(steps binomial.Segment) }
}

// Bar pushes a barrier, and returns its snapshot to be filled.
func (t *Tape) Bar(g *Deferred, steps binomial.Segment) *mem.Memory {
	c := &t.checkpoints
	snapshot := t.Checkpoint(g.Site, nil)
	c.barriers.Push(barrier{g, steps, c.records.N - 1, t.StreamLen(), t.Fingerprint()})
	return snapshot
}

// Unbar pops the top barrier, and is otherwise [Tape.Restore].
func (t *Tape) Unbar(undo bool) *mem.Memory {
	t.BeforePop()
	t.checkpoints.barriers.Pop()
	return t.Restore(undo)
}

// CutShort ends the top barrier's steps early, and drops it if none is left.
// Each barrier plans its own steps when it is crossed, so nothing else changes.
func (t *Tape) CutShort(end int) {
	c := &t.checkpoints
	b := c.barriers.Top()
	if b.steps.End = end; end > b.steps.First {
		return
	}
	t.notePeak()
	c.barriers.Pop()
	c.snapshots.Forget(c.dropRecord())
}

// barred reports whether the top record is a barrier's.
func (c *checkpoints) barred() bool {
	return c.barriers.N > 0 && c.barriers.Top().record == c.records.N-1
}

// floor returns the length of the stream below the top barrier.
func (t *Tape) floor() int64 {
	if t.checkpoints.barriers.N == 0 {
		return 0
	}
	return t.checkpoints.barriers.Top().stream
}

// crosses reports whether popping some bytes from the stream would reach below a barrier.
func (t *Tape) crosses(bytes int) bool {
	return t.checkpoints.barriers.N > 0 && t.StreamLen()-int64(bytes) < t.floor()
}

// crossesWith reports whether popping a T would reach below the top barrier, of which there must be one.
func crossesWith[T any](t *Tape) bool {
	var v T
	if store.LaneOf[T](&t.Store).Flat {
		return t.crosses(int(unsafe.Sizeof(v)))
	}
	b := t.checkpoints.barriers.Top()
	return t.LaneBytes-int64(unsafe.Sizeof(v)) < t.checkpoints.records.At(b.record).pushed-b.stream
}

// Reach precedes the backward sweep of each step of a binomial loop, and of each
// active fragment, that is [Deferred.Direct]. It has just that one taped, unless
// the first pass did.
func (t *Tape) Reach() {
	switch c := &t.checkpoints; {
	case c.inhibited > 0:
		c.inhibited--
		t.Entering(profiler.AnyStep)
	case c.barriers.N == 0:
		t.underflow("a step or fragment")
	default:
		t.cross()
		t.AfterPop(0)
	}
}

// runInto crosses the top barrier for an operation that needs what lies behind it.
func (t *Tape) runInto() {
	if g := t.checkpoints.barriers.Top().region; g.Direct {
		process.Fail(g.Site, "unbalanced tape: the backward sweep takes more from the tape than was put on it after this")
	}
	t.cross()
}

// cross tapes the fragment, or the last of the steps, that the top barrier stands for.
func (t *Tape) cross() {
	c := &t.checkpoints
	b := *c.barriers.Top()
	site, pushed := b.region.Site, c.records.At(b.record).pushed
	switch {
	case !c.barred():
		process.Fail(c.records.Top().site, "unbalanced tape: this is the next to undo, but the backward sweep goes on to %s", site.ID)
	case t.Size() != pushed:
		process.Fail(site, "unbalanced tape: it held %d bytes here, and %d when the backward sweep came back", pushed, t.Size())
	case t.StreamLen() != b.stream || t.Fingerprint() != b.lanes:
		process.Fail(site, "unbalanced tape: the backward sweep pops other types than were pushed after this")
	}
	// A caller may pop early around an inhibited callee that pushes nothing, whose tag then stays on top.
	later := c.inhibited
	b.region.Replayer.Replay(b.steps)
	c.inhibited += later
	c.crossed = site
}

// Drain ends a backward sweep, which has had no reason to cross the barriers of
// regions that push nothing. It crosses those above some records, and returns the
// site of the last that it met.
func (t *Tape) Drain(records uint) (site *process.Site) {
	for c := &t.checkpoints; c.records.N > records && c.barred(); t.cross() {
		g := c.barriers.Top().region
		if site = g.Site; g.Direct || t.Size() != c.records.Top().pushed {
			break
		}
	}
	return site
}
