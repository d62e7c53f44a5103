package ad

import (
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// A Tape is the stack on which a forward sweep keeps values for its backward
// sweep. It belongs to one goroutine at a time. It keeps its memory when
// popped, so that later round trips allocate nothing. Make one with [NewTape].
type Tape struct {
	core adjoint.Tape // Package gen relies on this being the only field.
}

// NewTape returns an empty tape.
func NewTape(options ...Option) *Tape {
	t := new(Tape)
	for _, o := range options {
		o(t)
	}
	t.core.Init()
	return t
}

// Close releases the tape's memory and discards what is on it. Peak keeps its
// value, and the options stay in force.
func (t *Tape) Close() error { return t.core.Close() }

// Len returns the number of bytes on the tape, snapshots and their bookkeeping included.
func (t *Tape) Len() int64 { return t.core.Len() }

// Peak returns the largest value that Len has had.
func (t *Tape) Peak() int64 { return t.core.Peak() }

// PushFloat64 pushes x, in 8 bytes.
func (t *Tape) PushFloat64(x float64) { t.core.PushFloat64(x) }

// PopFloat64 pops what PushFloat64 pushed.
func (t *Tape) PopFloat64() float64 { return t.core.PopFloat64() }

// PushInt pushes i, in 8 bytes.
func (t *Tape) PushInt(i int) { t.core.PushInt(i) }

// PopInt pops what PushInt pushed.
func (t *Tape) PopInt() int { return t.core.PopInt() }

// PushBool pushes b, in 1 byte.
func (t *Tape) PushBool(b bool) { t.core.PushBool(b) }

// PopBool pops what PushBool pushed.
func (t *Tape) PopBool() bool { return t.core.PopBool() }

// PushFloat64s pushes the elements of u, and not its length.
func (t *Tape) PushFloat64s(u []float64) { t.core.PushFloat64s(u) }

// PopFloat64s pops len(u) elements into u.
func (t *Tape) PopFloat64s(u []float64) { t.core.PopFloat64s(u) }

// Push pushes any value. Of a pointer, slice or map it pushes the reference,
// not the contents, and keeps those from being collected.
func Push[T any](t *Tape, v T) { tape.Push(&t.core.Tape, v) }

// Pop pops what Push pushed, which must have had the same type.
func Pop[T any](t *Tape) T { return tape.Pop[T](&t.core.Tape) }

// Turn marks where a forward sweep ends and its backward sweep begins. adprof
// takes that to be the first pop, so a function that holds both sweeps needs
// Turn only if its forward sweep pops too.
func (t *Tape) Turn() { t.core.Profiler.Turn() }

// Report writes the profile and prints its summary on standard error. adprof
// arranges for it to be called at exit when it instruments the main package;
// otherwise put defer ad.Report() in main. Outside a profiling build it does nothing.
func Report() { process.Report() }
