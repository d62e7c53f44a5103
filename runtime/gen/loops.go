package gen

import (
	ad "github.com/adprof/adprof/runtime"
)

// Fragment checkpoints some statements.
func Fragment(t *ad.Tape, site *Site, r Region) { t.Fragment(site, r) }

// InhibitedFragment tapes them, from the same machine code.
func InhibitedFragment(t *ad.Tape, r Region) { t.InhibitedFragment(r) }

// Binomial runs a loop under the binomial schedule.
func Binomial(t *ad.Tape, site *Site, bound, steps, snapshots int, r Region) {
	t.Binomial(site, bound, steps, snapshots, r)
}

// Reach precedes the backward sweep of a step or a fragment.
func Reach(t *ad.Tape) { t.Reach() }

// Iterate runs a loop that converges, and tapes its last iteration.
func Iterate(t *ad.Tape, site *Site, l FixedLoop) { t.Iterate(site, l) }

// Repeat reverses the loop that Iterate ran.
func Repeat(t *ad.Tape, site *Site, c Convergence, adjoint func(*Memory)) *Repetition {
	return t.Repeat(site, c, adjoint)
}
