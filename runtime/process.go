package ad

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
	// profiling is set when the program holds any file of a profiling build.
	profiling atomic.Bool
	process   = &recorder{stderr: os.Stderr}
)

// A recorder merges the round trips of all tapes into one profile, and keeps its file current.
type recorder struct {
	stderr     io.Writer
	unfinished atomic.Int64

	mu       sync.Mutex
	sites    []*Site
	profile  profile.Profile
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

// number returns a site's number, from 0.
func (r *recorder) number(site *Site) int {
	if site.number.Load() == 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		if site.number.Load() == 0 {
			r.sites = append(r.sites, site)
			site.number.Store(int32(len(r.sites)))
		}
	}
	return int(site.number.Load() - 1)
}

func (r *recorder) describe(number int) profile.Site {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.sites[number]
	return profile.Site{ID: s.ID, Callee: s.Callee, Package: s.Package, File: s.File, Line: s.Line, Joint: s.Joint, Pinned: s.Pinned}
}

// collector is the folder in which adprof run and adprof test gather the
// profiles of their processes. They print the summary themselves.
func collector() string { return os.Getenv(profile.CollectVariable) }

// quiet reports whether the summary is left to another process.
func quiet() bool {
	rank, _ := profile.Rank()
	return rank > 0 || collector() != ""
}

// jobSize returns the number of ranks in a parallel job, or 0 if its launcher does not say.
func jobSize() int {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if size, err := strconv.Atoi(os.Getenv(name)); err == nil && size > 0 {
			return size
		}
	}
	return 0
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

func (r *recorder) add(trip *profile.Profile) {
	r.unfinished.Add(-1)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.profile.RoundTrips == 0 {
		if rank, ok := profile.Rank(); ok {
			trip.Ranks, trip.JobSize = []int{rank}, jobSize()
		}
	}
	trip.Builds, r.builds = r.builds, nil
	if r.profile.Merge(trip); r.profile.FillNSPerMB == 0 && r.profile.TimeNS > int64(longRun) {
		r.profile.FillNSPerMB = measureFill()
	}

	// Not every exit can be hooked, so the file follows each round trip, as long as
	// that costs little. A program with very many short ones is saved by a timer.
	allowance := time.Second
	if r.hooked {
		allowance = 20 * time.Millisecond
	}
	if r.saving < allowance+time.Since(epoch)/200 {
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
	trips := r.profile.RoundTrips
	if trips == 0 {
		trips = -1
	}
	if r.shown == trips {
		return
	}
	r.shown = trips
	switch {
	case r.fault != "":
		fmt.Fprintf(r.stderr, "adprof: no profile, because of a fault: %s\n", r.fault)
	case quiet():
	case trips < 0:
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

// Report writes the profile and prints its summary on standard error. adprof
// arranges for it to be called at exit when it instruments the main package;
// otherwise put defer ad.Report() in main. Outside a profiling build it does nothing.
func Report() {
	if !profiling.Load() {
		return
	}
	r := process
	r.mu.Lock()
	defer r.mu.Unlock()
	r.save()
	before := r.shown
	r.show()
	if n := r.unfinished.Load(); n > 0 && r.shown != before && r.fault == "" {
		fmt.Fprintf(r.stderr, "adprof: round trips left out because they did not finish: %d\n", n)
	}
}
