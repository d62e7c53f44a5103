package gen

import (
	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// Code is adjoint-dead if the backward sweep needs nothing that it computes. A replay can pass over it:
//
//	dead := gen.DeadCode(t)
//	…
//	if gen.RunsDead(t, dead) {
//		…
//		gen.RanDead(t, dead)
//	}

// SkipDead precedes the replay of a forward sweep that starts with DeadCode.
func SkipDead(t *ad.Tape) { core(t).Dead = tape.SkipDead }

// SampleDead follows SkipDead in a profiling build. An inhibited call would run the dead code, so some replays time it.
func SampleDead(t *ad.Tape, site *Site) {
	if c := core(t); c.Profiler.SamplesDead(site) {
		c.Dead = tape.TimeDead
	}
}

// DeadCode returns what this run of a forward sweep is to do with its dead code. The sweeps that it calls run theirs.
func DeadCode(t *ad.Tape) tape.DeadMode {
	c := core(t)
	mode := c.Dead
	c.Dead = tape.RunDead
	return mode
}

// RunsDead reports whether a piece of dead code is to run.
func RunsDead(t *ad.Tape, mode tape.DeadMode) bool {
	if mode == tape.TimeDead {
		core(t).Profiler.BeginDead()
	}
	return mode != tape.SkipDead
}

// RanDead follows one that has.
func RanDead(t *ad.Tape, mode tape.DeadMode) {
	if mode == tape.TimeDead {
		core(t).Profiler.EndDead()
	}
}
