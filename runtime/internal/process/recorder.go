// Package process has what all the tapes of a program share: its sites, its
// profile and the file of that, and the way to stop after a fault.
package process

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/adprof/adprof/runtime/profile"
)

var (
	// Profiling is set when the program holds any file of a profiling build.
	Profiling atomic.Bool
	current   = &recorder{stderr: os.Stderr}
	started   = time.Now()
)

// A recorder merges the round trips of all tapes into one profile, and keeps its file current.
type recorder struct {
	stderr     io.Writer
	unfinished atomic.Int64

	mu       sync.Mutex
	sites    []*Site
	profile  profile.Profile
	survey   survey
	builds   []profile.Build // not yet in the profile
	path     string
	hooked   bool   // Report will be called at exit
	fault    string // why the profile cannot be trusted
	saved    int64  // round trips in the file
	shown    int64  // round trips in the last summary, or -1 after one that had none
	saving   time.Duration
	deferred bool // a timer will save
	unsaved  bool // the last attempt to save failed
}

// KnownNumber returns a site's number from 1, or 0 if it has none yet.
func KnownNumber(site *Site) int { return int(site.number.Load()) }

// Number returns a site's number, from 0.
func Number(site *Site) int {
	if r := current; site.number.Load() == 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		if site.number.Load() == 0 {
			r.sites = append(r.sites, site)
			site.number.Store(int32(len(r.sites)))
		}
	}
	return int(site.number.Load() - 1)
}

// collector is the folder in which adprof run and adprof test gather the
// profiles of their processes. They print the summary themselves.
func collector() string { return os.Getenv(profile.CollectVariable) }

// quiet reports whether the summary is left to another process.
func quiet() bool {
	rank, _ := profile.Rank()
	return rank > 0 || collector() != ""
}

// file returns the profile's path. The first call fixes it, in case the program changes directory.
func (r *recorder) file() string {
	if r.path == "" {
		r.path = profile.Path()
		if dir := collector(); dir != "" {
			r.path = filepath.Join(dir, strconv.Itoa(os.Getpid()))
		}
		if abs, err := filepath.Abs(r.path); err == nil {
			r.path = abs
		}
	}
	return r.path
}

// BeginRoundTrip counts a round trip as unfinished, until it is added.
func BeginRoundTrip() { current.unfinished.Add(1) }

// AddRoundTrip merges the profile of one into the process's. It is told what its tape holds, and whether it was that tape's first.
func AddRoundTrip(roundTrip *profile.Profile, h Holdings, first bool) {
	r := current
	r.unfinished.Add(-1)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.profile.RoundTrips == 0 {
		if rank, ok := profile.Rank(); ok {
			roundTrip.Ranks, roundTrip.JobSize = []int{rank}, profile.JobSize()
		}
	} else if first {
		roundTrip.Outline.Fill.Refills = 1
	}
	r.survey.note(h)
	roundTrip.Builds, r.builds = r.builds, nil
	if r.profile.Merge(roundTrip); r.profile.FillNSPerMB == 0 && r.profile.TimeNS > int64(longRun) {
		r.profile.FillNSPerMB = r.survey.measureFill()
	}

	// Not every exit can be hooked, so the file follows each round trip, as long as
	// that costs little. A program with very many short ones is saved by a timer.
	allowance := time.Second
	if r.hooked {
		allowance = 20 * time.Millisecond
	}
	if r.saving < allowance+time.Since(started)/200 {
		r.save()
	} else if !r.deferred {
		r.deferred = true
		time.AfterFunc(100*time.Millisecond, func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.deferred = false
			r.save()
		})
	}
	if !r.hooked && r.shown == 0 {
		r.show()
		if !quiet() {
			fmt.Fprintf(r.stderr, "\nThis is the first round trip. %s follows the later ones: see it with adprof report.\n", profile.Path())
		}
	}
}

func (r *recorder) save() {
	if r.fault != "" || r.saved == r.profile.RoundTrips {
		return
	}
	start := time.Now()
	r.profile.Outline.Memory = r.survey.memory(r.profile.PeakBytes)
	err := r.profile.WriteFile(r.file())
	r.saving += time.Since(start)
	if err == nil {
		r.saved = r.profile.RoundTrips
	} else if !r.unsaved {
		fmt.Fprintf(r.stderr, "adprof: cannot write the profile: %v\n    set ADPROF_OUT to a file that can be written\n", err)
	}
	r.unsaved = err != nil
}

func (r *recorder) show() {
	count := r.profile.RoundTrips
	if count == 0 {
		count = -1
	}
	if r.shown == count {
		return
	}
	r.shown = count
	switch {
	case r.fault != "":
		fmt.Fprintf(r.stderr, "adprof: no profile, because of a fault: %s\n", r.fault)
	case quiet():
	case count < 0:
		fmt.Fprintln(r.stderr, "adprof: no round trip was completed, so there is no profile")
	default:
		fmt.Fprint(r.stderr, "\n", r.profile.Summary())
	}
}

// spoil withdraws the profile after a fault.
func (r *recorder) spoil(fault string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fault == "" {
		r.fault, r.shown = fault, 0
	}
	if r.saved > 0 && profile.IsRegular(r.file()) {
		// The panic that follows is the news; a file that cannot be removed adds nothing to it.
		_ = os.Remove(r.file())
	}
}

// Report writes the profile and prints its summary. Outside a profiling build it does nothing.
func Report() {
	if !Profiling.Load() {
		return
	}
	r := current
	r.mu.Lock()
	defer r.mu.Unlock()
	r.save()
	before := r.shown
	r.show()
	if n := r.unfinished.Load(); n > 0 && r.shown != before && r.fault == "" {
		fmt.Fprintf(r.stderr, "adprof: round trips left out because they did not finish: %d\n", n)
	}
}

// longRun is long enough that measuring the cost of fresh memory takes a small part of it.
const longRun = 25 * time.Millisecond

// Stderr returns where the runtime's messages go.
func Stderr() io.Writer { return current.stderr }
