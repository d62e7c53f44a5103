// Package gen has what the code that adprof generates calls, besides the pushes
// and pops of package [ad]. Its names stay compatible, so that such code goes on
// building, but there is no reason to call them by hand.
package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/loop"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// The types that generated code names.
type (
	// Site is a checkpointed call, a fragment or a loop.
	Site = process.Site
	// Sources is the digests of the files that code was made from.
	Sources = process.Sources
	// Memory is a list of places that can be restored.
	Memory = mem.Memory
	// Layout is the memory that a round trip uses, by class.
	Layout = mem.Layout
	// Reversal is a backward call in progress.
	Reversal = tape.Reversal
	// GradientRun is a call of an entry point.
	GradientRun = adjoint.GradientRun
	// Region is a fragment or the body of a loop, as closures.
	Region = loop.Region
	// FixedLoop is a loop that converges.
	FixedLoop = fixedpoint.FixedLoop
	// Roots is the memory that it may write.
	Roots = fixedpoint.Roots
	// Tests is its tests of convergence.
	Tests = fixedpoint.Tests
	// Convergence is the limits of its repeats.
	Convergence = fixedpoint.Convergence
	// Repetition is its backward phase.
	Repetition = fixedpoint.Repetition
)

// Fuses says whether the compiler may fuse a multiplication and an addition.
const Fuses = watch.Fuses

// core returns the only field of a tape, which users are not to see.
func core(t *ad.Tape) *adjoint.Tape { return (*adjoint.Tape)(unsafe.Pointer(t)) }

// Memo returns a variable that lasts as long as the tape, and is no part of it. A tape has one for each type.
// The rules of libraries keep their work arrays there.
func Memo[T any](t *ad.Tape) *T { return adjoint.Memo[T](core(t)) }
