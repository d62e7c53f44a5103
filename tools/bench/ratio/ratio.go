// Package ratio times some code against a baseline. The benchmarks copy it into the modules that they build.
package ratio

import (
	"fmt"
	"time"
)

// A batch is long enough for the clock, and short enough that some are not disturbed.
const (
	batch     = 5 * time.Millisecond
	duration  = 2 * time.Second
	minRounds = 5
)

// Row prints the times of f and the baseline as a row of a table.
func Row(what, target string, f, baseline func()) {
	slow, fast := Times(f, baseline, duration)
	Print(what, target, slow, fast)
}

// Times runs f and the baseline in alternate batches for a while, and returns the seconds for a call in the best batch of each.
func Times(f, baseline func(), while time.Duration) (float64, float64) {
	a, b := newTimer(f), newTimer(baseline)
	for start, round := time.Now(), 0; round < minRounds || time.Since(start) < while; round++ {
		a.run()
		b.run()
	}
	return a.best, b.best
}

// Best returns the seconds that f takes, in the best of some batches.
func Best(f func()) float64 {
	t := newTimer(f)
	for range minRounds {
		t.run()
	}
	return t.best
}

// Print prints the row for two times in seconds.
func Print(what, target string, seconds, baseline float64) {
	fmt.Printf("| %s | %s | %s | **%#.3g** | %s |\n", what, Spell(seconds), Spell(baseline), seconds/baseline, target)
}

// Spell gives seconds in a fitting unit.
func Spell(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return fmt.Sprintf("%.3g %s", seconds, unit)
		}
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g ns", seconds)
}

type timer struct {
	f     func()
	calls int     // in a batch
	best  float64 // seconds for one call
}

func newTimer(f func()) *timer {
	t := &timer{f: f, calls: 1}
	for t.run() < batch {
		t.calls *= 2
	}
	t.best = 0
	return t
}

func (t *timer) run() time.Duration {
	start := time.Now()
	for range t.calls {
		t.f()
	}
	elapsed := time.Since(start)
	if each := elapsed.Seconds() / float64(t.calls); t.best == 0 || each < t.best {
		t.best = each
	}
	return elapsed
}
