package process

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/profile"
)

// A Site describes a checkpointed call, a fragment or a loop.
type Site struct {
	ID      string
	Callee  string
	Package string // the import path of the caller
	Module  string
	File    string // relative to the module
	Line    int
	Joint   bool // the callee has no separate sweeps, so the site cannot be inhibited
	Pinned  bool // a directive on the call asks for the checkpoint

	Fragment bool
	Listed   bool // save(…) lists its snapshot, so what it writes is not known
	Yields   bool // it is inhibited in a loop's tail

	// These are for loops.
	Unmarked     bool // it has no directive
	Irreversible bool // its steps cannot be run again
	Shape        binomial.Shape

	taped, trial atomic.Int64 // the calls that the profiler has measured inhibited, and 1 more than the time of the latest trial
	unsavable    atomic.Bool
	number       atomic.Int32 // from 1, once the profiler has met the site
}

// Fail stops a program whose gradient can no longer be trusted.
func Fail(site *Site, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if site != nil {
		message = fmt.Sprintf("%s:%d: site %s: %s", site.File, site.Line, site.ID, message)
	}
	current.spoil(message)
	panic(fmt.Errorf("adprof: %s", message))
}

// WantsTrial counts an inhibited call or a taped step, and reports whether to time an untaped run of it too.
// A parallel job makes none, since its ranks might not agree, and would wait for one another's messages.
func WantsTrial(site *Site) bool {
	const pitch, many, widePitch = 31, 4096, 509 // The pitches are primes, so as not to beat with a loop.
	n := site.taped.Add(1)
	return (n < pitch && n&(n-1) == 0 || n < many && n%pitch == 0 || n%widePitch == 0) && alone() && !Unsavable(site)
}

var alone = sync.OnceValue(func() bool {
	_, ranked := profile.Rank()
	return !ranked || profile.JobSize() == 1
})

// NoteTrial records the time of such a run.
func NoteTrial(site *Site, ns int64) { site.trial.Store(ns + 1) }

// LatestTrial returns that, if there has been one.
func LatestTrial(site *Site) (ns int64, ok bool) {
	ns = site.trial.Load() - 1
	return ns, ns >= 0
}

// NoteUnsavable records that the snapshot of an inhibited site, or of a taped step, could not have held all that it must.
func NoteUnsavable(site *Site) { site.unsavable.Store(true) }

// Unsavable reports whether that has happened.
func Unsavable(site *Site) bool { return site.unsavable.Load() }
