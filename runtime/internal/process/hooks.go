package process

import (
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/adprof/adprof/runtime/profile"
)

var warnStale sync.Once

// Sources gives the digest of each file that generated code was made from, by
// its path from the generated file.
type Sources map[string]string

// Profile turns the profiler on, and warns if a source has changed since the
// file of its caller's caller was generated. Today's generated code lists only adprof.toml, and
// leaves the rest to package stalecheck.
func Profile(sources Sources) {
	Profiling.Store(true)
	current.mu.Lock()
	current.file()
	current.mu.Unlock()

	_, caller, _, _ := runtime.Caller(2)
	if _, err := os.Stat(caller); err != nil || !filepath.IsAbs(caller) {
		return // The program runs far from its sources.
	}
	for name, digest := range sources {
		path := filepath.Join(filepath.Dir(caller), filepath.FromSlash(name))
		content, _ := os.ReadFile(path) // A missing file counts as an empty one.
		if profile.Digest(content) != digest {
			warnStale.Do(func() {
				fmt.Fprintf(current.stderr, "adprof: warning: this build is stale: %s has changed since it was instrumented\n"+
					"    run adprof instrument, and build again\n", path)
			})
		}
	}
}

// Build records in the profile what a package was generated from: a digest of
// its source, and the ids of the sites that adprof.toml or flags inhibited.
func Build(pkg, source string, inhibited ...string) {
	current.mu.Lock()
	defer current.mu.Unlock()
	current.builds = append(current.builds, profile.Build{Package: pkg, Source: source, Inhibited: inhibited})
}

// ExitHook promises a call of Report at exit, so that no summary is printed
// earlier. With signals, it also reports on SIGINT and SIGTERM, and then lets
// the signal take its course.
func ExitHook(signals bool) {
	current.mu.Lock()
	defer current.mu.Unlock()
	current.hooked = true
	if !signals {
		return
	}
	received := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		if !signal.Ignored(s) {
			signal.Notify(received, s)
		}
	}
	go func() {
		s := <-received
		Report()
		signal.Stop(received)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
			time.Sleep(time.Second)
		}
		os.Exit(1) // Windows cannot raise a signal.
	}()
}

// Exiting calls Report and returns its argument, which is a function about to
// end the program or the status that it is given.
func Exiting[T any](v T) T {
	Report()
	return v
}
