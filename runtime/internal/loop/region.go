// Package loop drives fragments and binomial loops: it runs them untaped, and
// tapes each step when the backward sweep comes to it.
package loop

import (
	"github.com/adprof/adprof/internal/binomial"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// A Region is a fragment, or the body of a loop, as closures over the variables
// of its function.
type Region struct {
	// More is a loop's condition. It runs before every step, in replays too, and may have effects.
	More func() bool
	// Advance runs the fragment, or one step, untaped. It returns false if the step left the loop.
	Advance func() bool
	// Forward is like Advance, but taped.
	Forward func() bool
	// Reads fills a snapshot. It may call gen.SavesAll.
	Reads func(*mem.Memory)
	// Writes lists all else that a run may write. It may be nil.
	Writes func(*mem.Memory)
	// Direct says that the backward sweep calls gen.Reach before each step or
	// fragment, and that a replay need not be hidden from it.
	Direct bool
	// Discard says that an untaped run is Forward with its pushes discarded. Advance may then be nil.
	Discard bool
	// Stores and Fields are as for gen.FirstRun. If Stores is set, so must Discard be.
	Stores func(*mem.Memory)
	Fields []string
	// Watch, if set, precedes each run of a fragment or of a binomial loop's step, and its result follows that run.
	Watch func(step int) (done func())

	// The rest is for fixed-point loops.

	// Partial says that a step may leave the loop before its work is done.
	Partial bool
	// Iterated lists what the loop writes, and Lasting the part that nothing pops into, such as
	// a counter. If Iterated is nil, Reads stands for it. Lasting may be nil.
	Iterated, Lasting func(*mem.Memory)
}

// A Call is one call of a fragment or a loop. It does not change after
// its first pass, so the copies that a fixed-point loop makes can share it.
type Call struct {
	Region
	Site     *process.Site
	t        *adjoint.Tape
	deferred tape.Deferred
	Lineage  *adjoint.Lineage
}

// Begin starts a call.
func Begin(t *adjoint.Tape, site *process.Site, r Region) *Call {
	if t.Forked() {
		process.Fail(site, "cannot reverse a fixed-point loop while goroutines that work on active values are running\n"+
			"    wait for them before the loop; or take out the directive")
	}
	g := &Call{Region: r, Site: site, t: t, Lineage: t.NewLineage(r.Stores, r.Fields)}
	g.deferred = tape.Deferred{Site: site, Direct: r.Direct, Replayer: g}
	return g
}

// bar pushes a barrier, with a snapshot of the present state.
func (g *Call) bar(steps binomial.Segment) {
	g.t.List(g.Site, g.Reads, g.t.Bar(&g.deferred, steps))
	g.Lineage.Save(steps.First)
}

// run runs the fragment or a step in one of its two forms, and reports whether the loop goes on.
func (g *Call) run(step int, form func() bool) bool {
	if g.Watch == nil || g.t.Discarding() {
		return form()
	}
	done := g.Watch(step)
	going := form()
	done()
	return going
}

// RunUntaped runs the fragment or a step untaped.
func (g *Call) RunUntaped(step int) bool {
	if !g.Discard {
		return g.run(step, g.Advance)
	}
	return g.run(step, func() bool { return g.Lineage.Advance(g.t, g.Forward) })
}

// Fragment checkpoints some statements. They are taped when the backward sweep
// first needs anything of theirs.
func Fragment(t *adjoint.Tape, site *process.Site, r Region) {
	if t.MustTape() || site.Yields && t.InTail() && !t.Discarding() {
		MeasuredFragment(t, site, r)
		return
	}
	g := Begin(t, site, r)
	switch {
	case t.Discarding():
		g.RunUntaped(0)
	case t.Profiled():
		t.SNPWrite(site)
		g.bar(binomial.Segment{})
		t.BeginAdvance(site)
		g.RunUntaped(0)
		t.EndAdvance(site)
	default:
		g.bar(binomial.Segment{})
		g.RunUntaped(0)
	}
	g.Lineage.EndUntaped(t, site)
}

// InhibitedFragment tapes a fragment. It takes what Fragment does, so that the compiler makes the same
// code of the statements, and fuses the same operations, under either schedule.
//
//go:noinline
func InhibitedFragment(t *adjoint.Tape, r Region) {
	if r.Forward(); r.Direct {
		t.Inhibited() // The backward sweep calls Reach whatever the schedule.
	}
}

// MeasuredFragment is InhibitedFragment for one that the profile is to tell of.
func MeasuredFragment(t *adjoint.Tape, site *process.Site, r Region) {
	if !t.Measuring() {
		InhibitedFragment(t, r)
		return
	}
	call := t.Measure(site, tape.BarrierExtra, r.Reads)
	if r.Direct && r.Watch == nil && !site.Listed && process.WantsTrial(site) {
		(&Call{Region: r, Site: site, t: t}).trial()
	}
	call.Begin(nil)
	InhibitedFragment(t, r)
	call.End()
}

// Replay tapes the fragment that the top barrier stands for.
func (g *Call) Replay(binomial.Segment) {
	g.t.Calm() // The replay of the call around it may have ended in a panic.
	p := g.t.Profiler
	if p != nil {
		g.t.SNPRead(g.Site)
	}
	g.Lineage.BeginReversal()
	g.rewind(0)
	if p != nil {
		p.BeginFragment(g.Site)
	}
	g.run(0, func() bool { return g.Lineage.Replay(g.t, g.Site, g.Forward) })
	if !g.Direct {
		g.t.PutBack()
	}
	if p != nil {
		g.t.TurnAt(g.Site)
	}
}

// rewind pops the top barrier, and goes back to the state in its snapshot.
func (g *Call) rewind(step int) {
	g.Lineage.Rewind(g.t, step)
	if aside := g.t.Unbar(!g.Direct); aside != nil {
		g.t.List(g.Site, g.Writes, aside)
	}
}

// trial times an untaped run of the fragment or the next step, and undoes it.
func (g *Call) trial() {
	g.t.Trial(g.Site, func() {
		if !g.Discard {
			g.Advance()
			return
		}
		r := g.t.FirstRun(nil)
		g.Forward()
		r.End()
	}, g.Reads, g.Writes)
}

// Strays stops a loop that does not do again what it did before.
func Strays(site *process.Site) {
	process.Fail(site, "the replay of this loop ends elsewhere than its first run\n"+
		"    list in save(…) all that it reads and that changes later, or remove save(…)")
}
