// Package gen has what the code that adprof generates calls, besides the pushes
// and pops of package [ad]. Its names stay compatible, so that such code goes on
// building, but there is no reason to call them by hand.
package gen

import (
	ad "github.com/adprof/adprof/runtime"
)

// The types that generated code names.
type (
	// Site is a checkpointed call, a fragment or a loop.
	Site = ad.Site
	// Sources is the digests of the files that code was made from.
	Sources = ad.Sources
	// Memory is a list of places that can be restored.
	Memory = ad.Memory
	// Layout is the memory that a round trip uses, by class.
	Layout = ad.Layout
	// Reversal is a backward call in progress.
	Reversal = ad.Reversal
	// GradientRun is a call of an entry point.
	GradientRun = ad.GradientRun
	// Region is a fragment or the body of a loop, as closures.
	Region = ad.Region
	// FixedLoop is a loop that converges.
	FixedLoop = ad.FixedLoop
	// Roots is the memory that it may write.
	Roots = ad.Roots
	// Tests is its tests of convergence.
	Tests = ad.Tests
	// Convergence is the limits of its repeats.
	Convergence = ad.Convergence
	// Repetition is its backward phase.
	Repetition = ad.Repetition
)

// Fuses says whether the compiler may fuse a multiplication and an addition.
const Fuses = ad.Fuses
