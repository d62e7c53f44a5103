package gen

import (
	"github.com/adprof/adprof/internal/binomial"
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/loop"
)

// Fragment checkpoints some statements.
func Fragment(t *ad.Tape, site *Site, r Region) { loop.Fragment(core(t), site, r) }

// InhibitedFragment tapes them, from the same machine code.
func InhibitedFragment(t *ad.Tape, r Region) { loop.InhibitedFragment(core(t), r) }

// MeasuredFragment does so, and tells the profiler what a checkpoint would do.
func MeasuredFragment(t *ad.Tape, site *Site, r Region) { loop.MeasuredFragment(core(t), site, r) }

// A Shape says how a loop is reversed.
type Shape = binomial.Shape

// Shaped runs a loop that has no directive, as its site's shape says.
func Shaped(t *ad.Tape, site *Site, steps int, r Region) { loop.Shaped(core(t), site, steps, r) }

// Taped tapes all its steps, from the same machine code.
func Taped(t *ad.Tape, r Region) { loop.Taped(core(t), r) }

// Binomial runs a loop under the binomial schedule.
func Binomial(t *ad.Tape, site *Site, bound, steps, snapshots int, r Region) {
	loop.Binomial(core(t), site, bound, steps, snapshots, r)
}

// Reach precedes the backward sweep of a step or a fragment.
func Reach(t *ad.Tape) { core(t).Reach() }

// Iterate runs a loop that converges, and tapes its last iteration.
func Iterate(t *ad.Tape, site *Site, l FixedLoop) { fixedpoint.Iterate(core(t), site, l) }

// Repeat reverses the loop that Iterate ran.
func Repeat(t *ad.Tape, site *Site, c Convergence, adjoint func(*Memory)) *Repetition {
	return fixedpoint.Repeat(core(t), site, c, adjoint)
}
