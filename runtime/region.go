package ad

import "github.com/adprof/adprof/internal/binomial"

// A Region is a fragment, or the body of a loop, as closures over the variables
// of its function. It is for generated code.
type Region struct {
	// More is a loop's condition. It runs before every step, in replays too, and may have effects.
	More func() bool
	// Advance runs the fragment, or one step, untaped. It returns false if the step left the loop.
	Advance func() bool
	// Forward is like Advance, but taped.
	Forward func() bool
	// Reads fills a snapshot. It may call [Tape.Wary].
	Reads func(*Memory)
	// Writes lists all else that a run may write. It may be nil.
	Writes func(*Memory)
	// Direct says that the backward sweep calls [Tape.Reach] before each step or
	// fragment, and that a replay need not be hidden from it.
	Direct bool
	// Discard says that an untaped run is Forward with its pushes discarded. Advance may then be nil.
	Discard bool
	// Stores and Fields are as for [Tape.FirstRun]. If Stores is set, so must Discard be.
	Stores func(*Memory)
	Fields []string
	// Watch, if set, precedes each run of a fragment or of a binomial loop's step, and its result follows that run.
	Watch func(step int) (done func())

	// The rest is for fixed-point loops.

	// Partial says that a step may leave the loop before its work is done.
	Partial bool
	// Iterated lists what the loop writes, and Lasting the part that nothing pops into, such as
	// a counter. If Iterated is nil, Reads stands for it. Lasting may be nil.
	Iterated, Lasting func(*Memory)
}

// A region is one call of a fragment or a binomial loop. It does not change
// after its first pass, so the copies that a fixed-point loop makes can share it.
type region struct {
	Region
	site    *Site
	lineage *lineage

	// The rest is for loops.
	planned, snapshots int
	untaped            int   // the steps that the first pass did not tape
	size               int64 // the bytes that it left for them
	final              int64 // in a profile, the size of a snapshot where More ended the loop
}

func (g *region) isLoop() bool { return g.snapshots > 0 }

// run runs the fragment or a step in one of its two forms, and reports whether the loop goes on.
func (t *Tape) run(g *region, step int, form func() bool) bool {
	if g.Watch == nil || t.Discarding() {
		return form()
	}
	done := g.Watch(step)
	going := form()
	done()
	return going
}

// advanceStep runs the fragment or a step untaped.
func (t *Tape) advanceStep(g *region, step int) bool {
	if !g.Discard {
		return t.run(g, step, g.Advance)
	}
	return t.run(g, step, func() (going bool) {
		if g.lineage == nil {
			r := t.FirstRun(nil)
			going = g.Forward()
			r.End()
			return going
		}
		mark := t.beginDiscarding()
		going = g.lineage.advance(t, g.Forward)
		t.endDiscarding(mark)
		return going
	})
}

// Fragment checkpoints some statements. They are taped when the backward sweep
// first needs anything of theirs. It is for generated code.
func (t *Tape) Fragment(site *Site, r Region) {
	g := &region{Region: r, site: site, lineage: t.newLineage(r)}
	switch {
	case t.Discarding():
		t.advanceStep(g, 0)
	case t.profiled():
		t.SNPWrite(site)
		t.bar(g, binomial.Segment{})
		t.BeginAdvance(site)
		t.advanceStep(g, 0)
		t.EndAdvance(site)
	default:
		t.bar(g, binomial.Segment{})
		t.advanceStep(g, 0)
	}
	g.lineage.endUntaped(t, site)
}

// InhibitedFragment tapes a fragment. It takes what Fragment does, so that the compiler makes the same
// code of the statements, and fuses the same operations, under either schedule. It is for generated code.
//
//go:noinline
func (t *Tape) InhibitedFragment(r Region) {
	r.Forward()
	t.Inhibited() // The backward sweep calls Reach whatever the schedule.
}

func (t *Tape) replayFragment(g *region) {
	p := t.profiler
	if p != nil {
		t.SNPRead(g.site)
	}
	g.lineage.beginReversal()
	t.rewind(g, 0)
	if p != nil {
		t.BeginReverse(g.site)
		r := p.replay()
		r.region, r.pushed, r.records = g, t.size(), t.checkpoints.records.n
		p.regions++
	}
	t.forward(g, 0)
}

// rewind pops the top barrier, and goes back to the state in its snapshot.
func (t *Tape) rewind(g *region, step int) {
	t.beforePop()
	g.lineage.rewind(t, step)
	t.checkpoints.barriers.pop()
	if aside := t.Restore(!g.Direct); aside != nil {
		t.list(g.site, g.Writes, aside)
	}
}

// forward tapes a fragment or a step after rewind, and hides that it did.
func (t *Tape) forward(g *region, step int) {
	t.run(g, step, func() bool { return g.lineage.replay(t, g.site, g.Forward) })
	if !g.Direct {
		t.PutBack()
	}
	if t.profiler != nil {
		t.TurnAt(g.site)
	}
}

// list adds some places of a site to m.
func (t *Tape) list(site *Site, places func(*Memory), m *Memory) {
	if places != nil {
		t.checkpoints.filling = site
		places(m)
	}
}

// strays stops a loop that does not do again what it did before.
func strays(site *Site) {
	fail(site, "the replay of this loop ends elsewhere than its first run\n"+
		"    list in save(…) all that it reads and that changes later, or remove save(…)")
}
