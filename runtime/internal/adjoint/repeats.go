package adjoint

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A fixed-point loop tapes one iteration, and reverses copies of it. What that iteration allocates must last until the last copy is done.

// repeats is the state of the fixed-point loops on a tape.
type repeats struct {
	iterations int             // how many are being taped
	fresh      []mem.Place     // what they have kept so far
	released   []shadow.Extent // but still needed, while a loop repeats

	// Copies is how many copies of iterations are being reversed.
	Copies int
	// Spares are for the states that the loops go back to.
	Spares mem.Spares
	// Stop, if set, says when the repeats end. It outlives Close.
	Stop func(loop string, repeats int, first, measure float64) bool
}

// TapeIteration runs the forward sweep of an iteration, and returns the memory that it has kept.
func (t *Tape) TapeIteration(forward func() bool) (fresh []mem.Place, going bool) {
	first := len(t.fresh)
	t.iterations++
	going = forward()
	fresh = t.fresh[first:]
	if t.iterations--; t.iterations == 0 {
		t.fresh = nil
	}
	return fresh, going
}

func noteFresh[T any](t *Tape, s []T) {
	if t.iterations > 0 && cap(s) > 0 {
		t.fresh = append(t.fresh, mem.Place{P: unsafe.Pointer(unsafe.SliceData(s)), N: cap(s), Elem: reflect.TypeFor[T]()})
	}
}

// repeating reports whether a backward sweep is reading a copy of an iteration, which will be read again.
func (t *Tape) repeating() bool { return t.Copies > 0 }

// ArenaTop returns where the next work array will be.
func (t *Tape) ArenaTop() Position { return t.arena.top }

// PinArena keeps the present work arrays from being freed. Its result is for UnpinArena.
func (t *Tape) PinArena() (floor Position) {
	floor, t.arena.floor = t.arena.floor, t.arena.top
	return floor
}

// UnpinArena undoes PinArena, and frees the work arrays above a position.
func (t *Tape) UnpinArena(floor, top Position) {
	t.arena.floor, t.arena.top = floor, max(floor, top)
}
