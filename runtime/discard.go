package ad

import "unsafe"

// The untaped run of a checkpoint is usually the primal. It cannot be if the run
// hands out memory, since the primal does not say what it allocates; nor if the
// compiler fuses operations, since the primal may then round otherwise than its
// replay. In those cases it is the generated forward sweep, with its pushes discarded.

// A sink takes the pushes of such a run.
type sink struct {
	words    *[sinkWords]uint64
	depth    int              // of the runs, one within another
	closures []unsafe.Pointer // that they have registered

	// These are the tape's own, at the start of the outermost run.
	base                   unsafe.Pointer
	n, pushLimit, popLimit int
	laneBytes              int64
}

const (
	sinkWords = 512
	// Nothing frees a work array during such a run, so only this many bytes come from the tape.
	sinkWorkBytes = 1 << 20
)

// A discardMark is what one run has to put back.
type discardMark struct {
	laneBytes           int64
	inhibited, closures int
	arena               position
}

// Discarding reports whether the forward sweep that is running will never be reversed. It is for generated code.
func (t *Tape) Discarding() bool { return t.sink.depth > 0 }

func (t *Tape) beginDiscarding() discardMark {
	s := &t.sink
	if s.depth++; s.depth == 1 {
		if s.words == nil {
			s.words = new([sinkWords]uint64)
		}
		s.base, s.n, s.pushLimit, s.popLimit, s.laneBytes = t.base, t.n, t.pushLimit, t.popLimit, t.laneBytes
		t.base, t.n, t.pushLimit = unsafe.Pointer(s.words), 0, (sinkWords-1)*word
	}
	return t.discardMark()
}

func (t *Tape) discardMark() discardMark {
	return discardMark{t.laneBytes, t.checkpoints.inhibited, len(t.sink.closures), t.adjoints.arena.top}
}

func (t *Tape) endDiscarding(m discardMark) {
	s := &t.sink
	for _, f := range s.closures[m.closures:] {
		t.forget(f)
	}
	clear(s.closures[m.closures:])
	s.closures = s.closures[:m.closures]
	t.laneBytes, t.checkpoints.inhibited, t.adjoints.arena.top = m.laneBytes, m.inhibited, m.arena
	if s.depth--; s.depth == 0 {
		t.leaveSink()
	}
}

func (t *Tape) leaveSink() {
	s := &t.sink
	t.base, t.n, t.pushLimit, t.popLimit, t.laneBytes = s.base, s.n, s.pushLimit, s.popLimit, s.laneBytes
	s.depth, s.base = 0, nil
}

// discards precedes a push that does not take the quick path. If that is to be
// left out, it makes room for the next quick ones and reports true.
func (t *Tape) discards() bool {
	if t.Discarding() {
		t.n = 0
	}
	return t.Discarding()
}

func (t *Tape) lendsWorkArrays() bool {
	return !t.Discarding() || t.laneBytes-t.sink.laneBytes < sinkWorkBytes
}
