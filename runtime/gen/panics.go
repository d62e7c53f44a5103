package gen

import ad "github.com/adprof/adprof/runtime"

// These stand for a panic that may be recovered from. The sweeps return from it, so that they can be reversed.

// Raise is panic, and is followed by a return.
func Raise(t *ad.Tape, value any) { core(t).Raise(value) }

// Panicking reports whether the call that has just returned has raised a panic.
func Panicking(t *ad.Tape) bool { return core(t).Panicking() }

// Rethrow makes that a real one.
func Rethrow(t *ad.Tape) { core(t).Rethrow() }

// Recover is recover.
func Recover(t *ad.Tape) any { return core(t).Recover() }

// Suspend precedes a deferred call. In code that is not a sweep the tape is nil.
func Suspend(t *ad.Tape) {
	if t != nil {
		core(t).Suspend()
	}
}

// Resume follows one.
func Resume(t *ad.Tape) {
	if t != nil {
		core(t).Resume()
	}
}

// Calm is the adjoint of each of these. It forgets what a replay has raised.
func Calm(t *ad.Tape) { core(t).Calm() }
