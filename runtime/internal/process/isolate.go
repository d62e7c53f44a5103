package process

import (
	"io"

	"github.com/adprof/adprof/runtime/profile"
)

// An Isolated is a recorder that stands in for the process's during a test.
type Isolated struct{ own, outer *recorder }

// Isolate turns profiling on, with a new profile that goes to a path. Hooked is as if [ExitHook] had been called.
func Isolate(stderr io.Writer, path string, hooked bool) Isolated {
	i := Isolated{&recorder{stderr: stderr, hooked: hooked, path: path, deferred: true, survey: survey{done: true, off: true}}, current}
	current = i.own
	Profiling.Store(true)
	return i
}

// End turns profiling off, and goes back to the earlier recorder.
func (i Isolated) End() {
	current = i.outer
	Profiling.Store(false)
}

// Profile returns the round trips so far.
func (i Isolated) Profile() *profile.Profile { return &i.own.profile }

// Unfinished returns the number of those that have begun and are not in it.
func (i Isolated) Unfinished() int64 { return i.own.unfinished.Load() }
