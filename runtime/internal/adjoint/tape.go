// Package adjoint adds to a tape what adprof diff's sweeps need. In those the adjoint
// of a local variable is another variable, and that of memory is its shadow, which
// has to follow the memory from one run of a checkpoint to the next.
package adjoint

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// A Tape is a tape with the adjoints of memory.
type Tape struct {
	tape.Tape
	repeats

	concurrency
	panics
	Shadows     *shadow.Map
	entries     map[unsafe.Pointer]any // see Entry
	closures    map[unsafe.Pointer]closure
	lastCall    call
	discarded   []unsafe.Pointer // the closures that untaped runs have registered
	Allocations allocationLog
	handed      handout         // by the first run of the call being replayed
	walked      []shadow.Extent // the same, for HandOut
	links       []*uintptr      // the pointers that LinkShadows has put in shadows
	gradient    *GradientRun
	arena       arena

	// These are room to work in.
	tracked   Extents
	inspected store.Store
	memos     store.Store
	saver     *mem.Memory
	tried     *mem.Memory
}

// Init readies a zero tape, once its limit is set.
func (t *Tape) Init() {
	t.Shadows, t.Owner = new(shadow.Map), t
	t.Tape.Init()
}

// Tally implements [tape.Owner].
func (t *Tape) Tally(h *process.Holdings) {
	h.Shadows, h.ShadowPeak, h.Aside = t.Shadows.Bytes, t.Shadows.Peak, h.Aside+t.Spares.Capacity()
	if t.tried != nil {
		h.Trials = t.tried.Capacity
	}
	if t.gradient != nil {
		h.Aside += t.gradient.final.Capacity
	}
}

// Close releases the tape's memory and discards what is on it.
func (t *Tape) Close() error {
	t.forgetClosures()
	*t = Tape{Tape: t.Tape, repeats: repeats{Stop: t.Stop}, Shadows: new(shadow.Map)}
	return t.Tape.Close()
}

// An untapedMark is what a run whose pushes are discarded has to put back.
type untapedMark struct {
	tape     tape.DiscardMark
	closures int
	arena    Position
}

func (t *Tape) beginUntaped() untapedMark {
	return untapedMark{t.BeginDiscarding(), len(t.discarded), t.arena.top}
}

func (t *Tape) endUntaped(m untapedMark) {
	t.checkAlone()
	for _, f := range t.discarded[m.closures:] {
		t.forget(f)
	}
	clear(t.discarded[m.closures:])
	t.discarded, t.arena.top = t.discarded[:m.closures], m.arena
	t.EndDiscarding(m.tape)
}

// Survives runs untaped steps that the primal does not take, and reports whether they did not panic.
func (t *Tape) Survives(steps func()) (ok bool) {
	log := &t.Allocations
	mark, watchers, length := untapedMark{t.Mark(), len(t.discarded), t.arena.top}, log.watchers, len(log.list)
	defer func() {
		if ok = recover() == nil; t.Discarding() {
			t.Unwind()
			t.endUntaped(mark)
			log.watchers = watchers
			log.Forget(LogMark{length, log.count})
		}
	}()
	steps()
	return true
}

// Memo returns the tape's one variable of type T.
func Memo[T any](t *Tape) *T {
	l := store.LaneOf[T](&t.memos)
	if l.N == 0 {
		l.Grow()
	}
	return l.Top()
}
