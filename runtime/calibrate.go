package ad

import (
	"slices"
	"sync"
)

// Some of a checkpoint's work lies outside t1 and t2, and some of a callback's
// outside the part of it that is timed. Both take nanoseconds, which count only
// where there are very many checkpoints. They are then measured once, on a model.

// manyCheckpoints, in one round trip, take several times as long as that measurement.
const manyCheckpoints = 100_000

// A residue is the nanoseconds of one checkpoint that the stopwatches miss.
type residue struct {
	gain     float64 // that inhibiting it saves
	overhead float64 // that profiling it adds
}

// allowForResidue corrects the figures of a round trip that has ended.
func (p *profiler) allowForResidue() {
	calls := int64(0)
	for i := range p.costs {
		calls += p.costs[i].calls
	}
	if calls < manyCheckpoints {
		return
	}
	r := measureResidue()
	p.own.ns += int64(r.overhead * float64(calls))
	for i := range p.costs {
		p.costs[i].restore.total += int64(r.gain * float64(p.costs[i].calls))
	}
}

var (
	residueOnce sync.Once
	theResidue  residue
)

func measureResidue() residue {
	residueOnce.Do(func() {
		const rounds, calls = 9, 3000
		plain, profiled := newDummy(false), newDummy(true)
		p := profiled.profiler
		var gains, overheads []float64
		for range rounds {
			gain, own := p.cost(profiled.site).time(), p.own.ns
			inhibited, active, watched := plain.run(calls, false), plain.run(calls, true), profiled.run(calls, true)
			gain, own = p.cost(profiled.site).time()-gain, p.own.ns-own
			gains, overheads = append(gains, float64(active-inhibited-gain)/calls), append(overheads, float64(watched-own-active)/calls)
		}
		slices.Sort(gains)
		slices.Sort(overheads)
		theResidue = residue{gains[rounds/2], overheads[rounds/2]}
	})
	return theResidue
}

// A dummy does what generated code does, for a callee that only pushes its argument. No profile hears of it.
type dummy struct {
	*Tape
	site    *Site
	replays func(*Tape)
}

func newDummy(profiled bool) *dummy {
	d := &dummy{Tape: NewTape(WithMemoryLimit(0)), site: &Site{Callee: "dummy"}}
	if d.replays, d.unprofiled = d.replay, !profiled; profiled {
		d.profiler = &profiler{trip: markedTrip}
	}
	return d
}

// run returns the time of a round trip.
func (d *dummy) run(calls int, active bool) int64 {
	start := now()
	for range calls {
		if active {
			d.advance(1)
		} else {
			d.PushFloat64(1)
		}
	}
	for range calls {
		if active {
			d.reverse()
		} else {
			d.PopFloat64()
		}
	}
	return now() - start
}

func (d *dummy) advance(x float64) {
	if !d.unprofiled {
		d.SNPWrite(d.site)
	}
	d.Checkpoint(d.site, d.replays)
	if PushArg(d.Tape, x); !d.unprofiled {
		d.BeginAdvance(d.site)
		d.EndAdvance(d.site)
	}
}

func (d *dummy) replay(*Tape) {
	if !d.unprofiled {
		d.SNPRead(d.site)
	}
	d.Restore(false)
	x := PopArg[float64](d.Tape)
	if !d.unprofiled {
		d.BeginReverse(d.site)
	}
	if d.PushFloat64(x); !d.unprofiled {
		d.TurnAt(d.site)
	}
}

func (d *dummy) reverse() {
	reversal := d.Replay("dummy")
	d.PopFloat64()
	if site := reversal.End(); !d.unprofiled {
		d.EndReverse(site)
	}
}
