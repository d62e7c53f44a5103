package tape

import (
	"slices"

	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
)

// Residue measures, on a model, the part of a checkpoint's time that the profiler's stopwatches miss.
func (*Tape) Residue() profiler.Residue {
	const rounds, calls = 9, 3000
	plain, profiled := newDummy(false), newDummy(true)
	p := profiled.Profiler
	var gains, overheads []float64
	for range rounds {
		gainBefore, ownBefore := p.Counted(profiled.site)
		inhibited, active, watched := plain.run(calls, false), plain.run(calls, true), profiled.run(calls, true)
		gain, own := p.Counted(profiled.site)
		gain, own = gain-gainBefore, own-ownBefore
		gains, overheads = append(gains, float64(active-inhibited-gain)/calls), append(overheads, float64(watched-own-active)/calls)
	}
	slices.Sort(gains)
	slices.Sort(overheads)
	return profiler.Residue{Gain: gains[rounds/2], Overhead: overheads[rounds/2]}
}

// A dummy does what generated code does, for a callee that only pushes its argument. No profile hears of it.
type dummy struct {
	*Tape
	site    *process.Site
	replays func(*Tape)
}

func newDummy(profiled bool) *dummy {
	d := &dummy{Tape: new(Tape), site: &process.Site{Callee: "dummy"}}
	d.Limit.Bytes = new(int64)
	d.Init()
	if d.replays, d.unprofiled = d.replay, !profiled; profiled {
		d.Profiler = profiler.ForCalibration(d.Tape)
	}
	return d
}

// run returns the time of a round trip.
func (d *dummy) run(calls int, active bool) int64 {
	start := profiler.Now()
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
	return profiler.Now() - start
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
