package adjoint

import (
	"cmp"
	"runtime"
)

// A panic would leave half a forward sweep on the tape. So one that may be recovered from is raised on the tape
// instead: the sweep returns, and so do its callers, each running its deferred calls, until one of those recovers.

// panics is the part of a tape that is about that.
type panics struct {
	raised    *raised
	suspended []*raised // one for each deferred call in progress; nil if that has no panic to recover from
}

type raised struct{ value any }

// Raise is panic.
func (p *panics) Raise(value any) {
	if value == nil {
		value = new(runtime.PanicNilError)
	}
	p.raised = &raised{value}
}

// Panicking reports whether the call that has just returned has raised a panic.
func (p *panics) Panicking() bool { return p.raised != nil }

// Rethrow makes that a real one, where nothing can recover from it.
func (p *panics) Rethrow() {
	if p.raised != nil {
		panic(p.raised.value)
	}
}

// Suspend precedes a deferred call.
func (p *panics) Suspend() { p.suspended, p.raised = append(p.suspended, p.raised), nil }

// Recover is recover.
func (p *panics) Recover() (value any) {
	if last := len(p.suspended) - 1; last >= 0 && p.suspended[last] != nil {
		value, p.suspended[last] = p.suspended[last].value, nil
	}
	return value
}

// Resume follows a deferred call.
func (p *panics) Resume() {
	last := len(p.suspended) - 1
	p.raised, p.suspended = cmp.Or(p.raised, p.suspended[last]), p.suspended[:last]
}

// Calm forgets what a replay has raised.
func (p *panics) Calm() { p.raised = nil }

// unwinding reports whether a deferred call is running because of a panic, which its replay would not find.
func (p *panics) unwinding() bool {
	return len(p.suspended) > 0 && p.suspended[len(p.suspended)-1] != nil
}
