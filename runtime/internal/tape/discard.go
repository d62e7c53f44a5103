package tape

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/store"
)

// The untaped run of a checkpoint is usually the primal. It cannot be if the run
// hands out memory, since the primal does not say what it allocates; nor if the
// compiler fuses operations, since the primal may then round otherwise than its
// replay. In those cases it is the generated forward sweep, with its pushes discarded.

// A sink takes the pushes of such a run.
type sink struct {
	words *[sinkWords]uint64
	depth int // of the runs, one within another

	// These are the tape's own, at the start of the outermost run.
	base                   unsafe.Pointer
	n, pushLimit, popLimit int
	laneBytes              int64
}

const sinkWords = 512

// A DiscardMark is what one run has to put back.
type DiscardMark struct {
	laneBytes int64
	inhibited int
}

// Discarding reports whether the forward sweep that is running will never be reversed.
func (t *Tape) Discarding() bool { return t.sink.depth > 0 }

// BeginDiscarding starts a run whose pushes are left out.
func (t *Tape) BeginDiscarding() DiscardMark {
	s := &t.sink
	if s.depth++; s.depth == 1 {
		if s.words == nil {
			s.words = new([sinkWords]uint64)
		}
		s.base, s.n, s.pushLimit, s.popLimit, s.laneBytes = t.Base, t.N, t.pushLimit, t.popLimit, t.LaneBytes
		t.Base, t.N, t.pushLimit = unsafe.Pointer(s.words), 0, (sinkWords-1)*store.Word
	}
	return t.Mark()
}

// Mark returns what BeginDiscarding would, and starts no run.
func (t *Tape) Mark() DiscardMark { return DiscardMark{t.LaneBytes, t.checkpoints.inhibited} }

// EndDiscarding ends the innermost such run.
func (t *Tape) EndDiscarding(m DiscardMark) {
	s := &t.sink
	t.LaneBytes, t.checkpoints.inhibited = m.laneBytes, m.inhibited
	if s.depth--; s.depth == 0 {
		t.leaveSink()
	}
}

func (t *Tape) leaveSink() {
	s := &t.sink
	t.Base, t.N, t.pushLimit, t.popLimit, t.LaneBytes = s.base, s.n, s.pushLimit, s.popLimit, s.laneBytes
	s.depth, s.base = 0, nil
}

// discards precedes a push that does not take the quick path. If that is to be
// left out, it makes room for the next quick ones and reports true.
func (t *Tape) discards() bool {
	if t.Discarding() {
		t.N = 0
	}
	return t.Discarding()
}

// Unwind follows a panic, and leaves only the outermost run to be ended.
func (t *Tape) Unwind() { t.sink.depth = 1 }

// DiscardedBytes returns how much the runs in progress have added to LaneBytes.
func (t *Tape) DiscardedBytes() int64 { return t.LaneBytes - t.sink.laneBytes }
