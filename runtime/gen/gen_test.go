package gen

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/profile"
)

var (
	testClock atomic.Int64
	// These belong to the latest call of isolate.
	isolated    process.Isolated
	profilePath string
)

// isolate gives a test a profiling process of its own, whose clock moves only
// when the test says so. It returns what the process prints.
func isolate(t testing.TB) *strings.Builder {
	t.Helper()
	return isolateWith(t, true)
}

func isolateWith(t testing.TB, hooked bool) *strings.Builder {
	t.Helper()
	stderr, now, cost := new(strings.Builder), profiler.Now, profiler.ClockCost
	profilePath = filepath.Join(t.TempDir(), "adprof.out")
	isolated = process.Isolate(stderr, profilePath, hooked)
	profiler.Now, profiler.ClockCost = testClock.Load, func() int64 { return 0 }
	t.Cleanup(isolated.End)
	t.Cleanup(func() { profiler.Now, profiler.ClockCost = now, cost })
	return stderr
}

// saved returns what is in the profile's file.
func saved(t testing.TB) *profile.Profile {
	t.Helper()
	f, err := os.Open(profilePath)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	p, err := profile.Read(f)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fixedPoint runs a loop whose state and tests are not known.
func fixedPoint(t *ad.Tape, site *Site, r Region) { Iterate(t, site, FixedLoop{Region: r}) }

// wantPanic runs f and checks that it panics with a message holding all the parts.
func wantPanic(t *testing.T, f func(), parts ...string) {
	t.Helper()
	defer func() {
		t.Helper()
		got := fmt.Sprint(recover())
		for _, part := range parts {
			if !strings.Contains(got, part) {
				t.Errorf("panic %q lacks %q", got, part)
			}
		}
	}()
	f()
}
