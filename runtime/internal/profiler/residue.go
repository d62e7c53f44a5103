package profiler

import (
	"sync"

	"github.com/adprof/adprof/runtime/internal/process"
)

// Some of a checkpoint's work lies outside t1 and t2, and some of a callback's
// outside the part of it that is timed. Both take nanoseconds, which count only
// where there are very many checkpoints. They are then measured once, on a model.

// manyCheckpoints, in one round trip, take several times as long as that measurement.
const manyCheckpoints = 100_000

// A Residue is the nanoseconds of one checkpoint that the stopwatches miss.
type Residue struct {
	Gain     float64 // that inhibiting it saves
	Overhead float64 // that profiling it adds
}

var (
	measuring sync.Once
	// KnownResidue is nil until it has been measured. Only tests set it.
	KnownResidue *Residue
)

// allowForResidue corrects the figures of a round trip that has ended.
func (p *Profiler) allowForResidue() {
	calls := int64(0)
	for i := range p.costs {
		calls += p.costs[i].calls
	}
	if calls < manyCheckpoints {
		return
	}
	measuring.Do(func() {
		if KnownResidue == nil {
			r := p.tape.Residue()
			KnownResidue = &r
		}
	})
	r := KnownResidue
	p.own.ns += int64(r.Overhead * float64(calls))
	for i := range p.costs {
		p.costs[i].restore.total += int64(r.Gain * float64(p.costs[i].calls))
	}
}

// ForCalibration returns a profiler in a round trip that never ends, so that no profile hears of it.
func ForCalibration(tape Gauge) *Profiler { return &Profiler{tape: tape, state: marked} }

// Counted returns the nanoseconds so far that inhibiting a site would gain, and those of the profiler's own work.
func (p *Profiler) Counted(site *process.Site) (gain, own int64) {
	return p.cost(site).time(), p.own.ns
}
