// Package record is the to-be-recorded analysis. From what the backward sweeps need, it finds
// the values that are overwritten or go out of scope first, and so must be pushed.
//
// It leaves the trees as they are, and adds to a Plan, which both sweeps then follow.
package record

import "github.com/adprof/adprof/internal/diff/ir"

// A Plan says what the forward sweeps push. It only grows, so that the search for it ends.
type Plan struct {
	// Saved has the variables that are pushed when they go out of scope.
	Saved map[*ir.Var]bool
	// Before has the variables that are pushed before a statement assigns to them.
	Before map[ir.Stmt][]*ir.Var
	// Undone has the steps of integers that the backward sweep takes back, in place of a push.
	Undone map[*ir.Assign]bool
	// Overwritten has each Assign, Fill and Grow that pushes the memory, or the part of a variable, that it overwrites.
	Overwritten map[ir.Stmt]bool
	// Kept has the allocations, and Appended the appends, whose memory the backward sweep uses.
	Kept     map[*ir.Keep]bool
	Appended map[*ir.Grow]bool
	// Spans has what is pushed in bulk before a loop.
	Spans map[*ir.Loop][]Span
	// Around has the memory that is saved around a hand-written call.
	Around map[*ir.Call]Around

	// shortCuts allows spans, and leaving out the push of what has just been pushed.
	shortCuts bool
	grown     bool
}

// New returns a plain plan that pushes nothing yet.
func New() *Plan {
	return &Plan{
		Saved: map[*ir.Var]bool{}, Before: map[ir.Stmt][]*ir.Var{}, Undone: map[*ir.Assign]bool{}, Overwritten: map[ir.Stmt]bool{},
		Kept: map[*ir.Keep]bool{}, Appended: map[*ir.Grow]bool{}, Spans: map[*ir.Loop][]Span{}, Around: map[*ir.Call]Around{},
	}
}

// Again returns a plan that takes short cuts, and starts with nothing but the allocations that p keeps.
func (p *Plan) Again() *Plan {
	again := New()
	again.shortCuts, again.Kept = true, p.Kept
	return again
}

// Reused reports whether the tape provides the memory of an allocation.
func (p *Plan) Reused(k *ir.Keep) bool { return k.Reusable && p.Kept[k] }

// add puts a key in one of a plan's sets.
func add[K comparable](p *Plan, set map[K]bool, key K) {
	if !set[key] {
		set[key], p.grown = true, true
	}
}
