package gen

import (
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/loop"
)

// Fragment checkpoints some statements.
func Fragment(t *ad.Tape, site *Site, r Region) { loop.Fragment(core(t), site, r) }

// InhibitedFragment tapes them, from the same machine code.
func InhibitedFragment(t *ad.Tape, r Region) { loop.InhibitedFragment(core(t), r) }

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
