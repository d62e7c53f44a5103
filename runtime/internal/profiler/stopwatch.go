package profiler

import (
	"slices"
	"sync"

	"github.com/adprof/adprof/runtime/internal/system"
)

var (
	// Now reads the clock. Only tests change it, and ClockCost.
	Now = system.NewClock().Now

	// ClockCost is what one reading adds to the interval that it ends. Counting it
	// would promise a gain from inhibiting even a call that does nothing.
	ClockCost = sync.OnceValue(func() int64 {
		gaps := make([]int64, 101)
		for i := range gaps {
			start := Now()
			gaps[i] = Now() - start
		}
		slices.Sort(gaps)
		return gaps[len(gaps)/2]
	})
)

// now reads a clock that stands still while the tape gets fresh memory, and during the profiler's longer tasks.
func (p *Profiler) now() int64 { return Now() - p.Fill.NS - p.paused }

// pauseSince takes the time from an earlier reading out of every interval that it lies in, and returns it.
func (p *Profiler) pauseSince(start int64) int64 {
	ns := p.now() - start + ClockCost()
	p.paused += ns
	return ns
}

// Pause does that from now until its result is called.
func (p *Profiler) Pause() (resume func()) {
	start := p.now()
	return func() { p.pauseSince(start) }
}

// A stopwatch sums the intervals of one kind at one site. Where they are many and
// short, reading the clock would take longer than they do, so it times a sample.
type stopwatch struct {
	total      int64 // in which those skipped since the latest count as much as it, for now
	latest     int64
	timed, sum int64 // the number of the intervals that were timed, and their sum
	skipped    int32 // since the last that was timed
	gap        int32 // how many to skip
	spread     spread
}

const (
	untimed = -1 // stands for the start of an interval that is not timed

	leastTimed = 128  // intervals, before sampling may start
	shortMean  = 2000 // ns; sampling lasts only while the mean is less
	gapBits    = 6    // of a gap between samples, which is random so as not to beat with a loop
)

func (p *Profiler) startWatch(w *stopwatch) int64 {
	if w.skipped < w.gap {
		w.skipped++
		w.total += w.latest
		return untimed
	}
	return p.now()
}

// stop ends the interval that a stopwatch started.
func (p *Profiler) stop(w *stopwatch, start int64) {
	if start != untimed {
		p.record(w, start)
	}
}

func (p *Profiler) record(w *stopwatch, start int64) {
	elapsed := p.now() - start - ClockCost()
	p.own.ns += 2 * ClockCost()
	w.timed, w.sum = w.timed+1, w.sum+elapsed
	w.spread.add(elapsed)
	// The skipped ones are taken to be like this one, unless it was interrupted or is an exception.
	typical := elapsed
	if elapsed > longestTypical {
		typical = w.latest
	}
	w.total += elapsed + int64(w.skipped)*(typical-w.latest)
	w.latest, w.skipped, w.gap = typical, 0, 0
	if w.timed >= leastTimed && w.sum < shortMean*w.timed {
		w.gap = int32(uint64(w.timed*w.timed) * 0x9e3779b97f4a7c15 >> (64 - gapBits))
	}
}
