package tape

import (
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
)

// This file has what a tape tells its profiler, which lists the callbacks in their order.

// Profiled reports whether the round trips on this tape are measured.
func (t *Tape) Profiled() bool { return process.Profiling.Load() && !t.unprofiled }

// Unprofiled keeps them from being so.
func (t *Tape) Unprofiled() { t.unprofiled = true }

// openProfiler returns the profiler, in a round trip.
func (t *Tape) openProfiler() *profiler.Profiler {
	if t.Profiler == nil {
		t.Profiler = profiler.New(t)
	}
	t.Profiler.OpenRoundTrip()
	return t.Profiler
}

// SNPWrite precedes a snapshot.
func (t *Tape) SNPWrite(site *process.Site) { t.openProfiler().SNPWrite(site) }

// BeginAdvance precedes a primal's untaped run.
func (t *Tape) BeginAdvance(site *process.Site) { t.Profiler.BeginAdvance(site) }

// EndAdvance follows it.
func (t *Tape) EndAdvance(site *process.Site) { t.Profiler.EndAdvance(site) }

// SNPRead precedes the popping of a snapshot.
func (t *Tape) SNPRead(site *process.Site) { t.Profiler.SNPRead(site, t.BeforePop) }

// BeginReverse precedes a replay.
func (t *Tape) BeginReverse(site *process.Site) { t.Profiler.BeginReverse(site) }

// TurnAt follows the forward sweep of a replay.
func (t *Tape) TurnAt(site *process.Site) { t.Profiler.TurnAt(site) }

// EndReverse follows the backward sweep of a replay. A nil site, which stands for an inhibited call, is ignored.
func (t *Tape) EndReverse(site *process.Site) {
	if site != nil {
		t.Profiler.EndReverse(site)
		t.AfterPop(0)
	}
}

// BeginLoop precedes a loop of either kind. It returns nil if the loop is not profiled.
func (t *Tape) BeginLoop(site *process.Site) *profiler.LoopCost {
	if !t.Profiled() || t.Discarding() {
		return nil
	}
	return t.openProfiler().BeginLoop(site)
}

// BarrierSize returns what a barrier would take now, or 0 if there is no profiler. The
// profile needs that at every step, since any of them has a snapshot under some schedule.
func (t *Tape) BarrierSize(site *process.Site, reads func(*mem.Memory)) int64 {
	if t.Profiler == nil {
		return 0
	} else if t.dry == nil {
		t.dry = new(mem.Memory)
	}
	return recordSize + barrierSize + t.dry.Measure(func(m *mem.Memory) { t.List(site, reads, m) })
}
