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

// OpenProfiler returns the profiler, in a round trip.
func (t *Tape) OpenProfiler() *profiler.Profiler {
	if t.Profiler == nil {
		t.Profiler = profiler.New(t)
		t.Meter, t.checkpoints.snapshots.Meter = &t.Profiler.Fill, &t.Profiler.Fill
	}
	t.Profiler.OpenRoundTrip()
	return t.Profiler
}

// An Owner keeps more memory beside a tape, and adds that to a tally.
type Owner interface{ Tally(*process.Holdings) }

// Holdings implements [profiler.Gauge].
func (t *Tape) Holdings() process.Holdings {
	c := &t.checkpoints
	h := process.Holdings{Tape: t.Capacity + c.snapshots.Capacity + t.Len() - t.StreamLen() - c.snapshots.StreamLen(), Aside: c.aside.Capacity}
	if t.Owner != nil {
		t.Owner.Tally(&h)
	}
	return h
}

// SNPWrite precedes a snapshot.
func (t *Tape) SNPWrite(site *process.Site) { t.OpenProfiler().SNPWrite(site) }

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
	return t.OpenProfiler().BeginLoop(site)
}

// Entering precedes the backward sweep of a call, a step or a fragment that is on the tape. The profiler is to hear of the next push.
func (t *Tape) Entering(callee string) {
	if t.Profiler != nil {
		t.pushLimit = 0
		t.Profiler.Entering(callee)
	}
}

// SnapshotSize returns what the snapshot of a call would take now, but for its arguments.
func (t *Tape) SnapshotSize(site *process.Site, list func(*mem.Memory)) int64 {
	if t.dry == nil {
		t.dry = new(mem.Memory)
	}
	size := recordSize + t.dry.Measure(func(m *mem.Memory) { t.List(site, list, m) })
	if t.dry.Incomplete {
		process.NoteUnsavable(site)
	}
	return size
}

// BarrierExtra is what that of a fragment or a loop takes besides.
const BarrierExtra = barrierSize

// BarrierSize returns all that one of those would take.
func (t *Tape) BarrierSize(site *process.Site, reads func(*mem.Memory)) int64 {
	return BarrierExtra + t.SnapshotSize(site, reads)
}
