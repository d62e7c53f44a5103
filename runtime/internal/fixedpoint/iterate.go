// Package fixedpoint drives loops that converge. [Iterate] tapes one iteration, and
// [Repeat] has it reversed until the adjoint converges too.
package fixedpoint

import (
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/loop"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/internal/tape"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// A FixedLoop is a loop that converges. Its functions may be nil.
type FixedLoop struct {
	loop.Region
	// State lists the variables whose adjoints [Repeat] is given, in the same order.
	State func(*mem.Memory)
	// Roots lists the memory that the loop may write, if its adjoints are in shadows.
	Roots func(*Roots)
	// Active lists the part of that which may be active. If it is nil, all may be.
	Active func(*Roots)
	// Named lists what the directive names of the state.
	Named func(*mem.Memory)
	// Tests is nil if the loop only counts its steps.
	Tests *Tests
}

// An iteration describes the one that a fixed-point loop has taped, and lies
// just above it. It does not change, so copies of the tape can share it.
type iteration struct {
	site  *process.Site
	steps int  // the whole ones that the primal takes
	ran   bool // one has been taped
	// extra says that it is not one of the primal's. A snapshot of what it left lies above it.
	extra bool
	// doubted says that the loop seemed to start converged, and yet could not be made to iterate.
	doubted   bool
	direct    bool
	section   tape.Section
	size      int64
	inhibited int // the count at its end
	opened    profiler.Iteration
	arena     adjoint.Position // the top at its start
	// state lists what the iteration reads and writes. It is made at once, since
	// the variables that lead to that memory may lead elsewhere by the backward sweep.
	state, lasting []mem.Place
	fresh          []mem.Place // what it has kept, which depends on the schedule and is not counted
	footprint      footprint
	relocation     relocation
}

// weight returns the bytes that it counts for on the tape.
func (it *iteration) weight() int64 {
	return int64(unsafe.Sizeof(*it)) + int64(len(it.state)+len(it.lasting))*int64(unsafe.Sizeof(mem.Place{})) + it.footprint.size() + it.relocation.size()
}

// A driver is the forward phase of one fixed-point loop.
type driver struct {
	FixedLoop
	t       *adjoint.Tape
	site    *process.Site
	steps   *loop.Call   // the same loop, for running its steps untaped
	entry   reading      // of the state before the loop
	buffers []*[]float64 // of all its readings
}

// A course is how a run of the loop went.
type course struct {
	steps   int     // the whole ones
	partial bool    // one more left the loop half way
	tested  bool    // a test of convergence ended it, rather than a count
	final   reading // of the state where it ended
}

// Iterate runs a loop that converges, and tapes only its last iteration, above a
// snapshot of the state before the first. If the loop starts converged it tapes an
// extra iteration, and undoes its effects. [Repeat] reverses it.
func Iterate(t *adjoint.Tape, site *process.Site, l FixedLoop) {
	if l.Tests == nil {
		l.Tests = new(Tests)
	}
	// What the loop allocates matters only to a run around it that hands out memory.
	log := &t.Allocations
	if !log.Watched() {
		l.Stores, l.Discard = nil, l.Discard && watch.Fuses
	}
	d := &driver{FixedLoop: l, t: t, site: site, steps: loop.Begin(t, site, l.Region)}
	if d.steps.Lineage == nil {
		defer log.Forget(log.Mark())
	}
	if t.Discarding() {
		for going := true; going && d.More(); {
			going = d.step()
		}
		d.steps.Lineage.EndUntaped(t, site)
		return
	}
	d.iterate()
}

func (d *driver) iterate() {
	t, site, lineage := d.t, d.site, d.steps.Lineage
	cost := t.BeginLoop(site)
	defer d.dropReadings()
	d.snapshot()
	start := d.hold()
	d.t.Survives(func() { d.entry = d.read() }) // A loop that does not run may have no state to read.

	primal := d.converge(false)
	rewound := lineage.Present()
	if cost != nil {
		cost.FixedPoint = true
		if cost.AddSteps(primal.steps); primal.partial {
			cost.AddSteps(1)
		}
	}
	it := &iteration{site: site, steps: primal.steps, direct: d.Direct}
	taped := primal
	var resume *mem.Memory
	if d.wantsExtra(primal) {
		taped, resume = d.trial(it, primal)
	}
	if it.ran = taped.steps > 0; it.ran {
		s := d.survey(it, taped, start)
		if it.footprint = s.footprint; primal.tested && s.lastStep == 0 {
			resume = s.wake(it, resume)
		}
	}
	t.Spares.GiveBack(start)

	// The steps that the primal does not take must not disturb the order of its allocations.
	if !it.extra {
		lineage.Resume(rewound)
		lineage.Pass(t)
		d.tape(it, primal)
	} else {
		mark := t.Allocations.Mark()
		replaced := d.tape(it, primal)
		t.Allocations.Forget(mark)
		it.holdStart(d.snapshot(), replaced)
		lineage.Resume(rewound)
		d.resume(resume, primal)
		lineage.Pass(t)
		it.relocation.arrive = d.movesBack(it)
	}
	tape.Push(&t.Tape, it)
	t.LaneBytes += it.weight()
	// A step that stops half way is no iteration, so it is taped and reversed once, as ordinary code.
	if primal.partial && (!d.More() || d.Forward()) {
		loop.Strays(site)
	}
	t.PushBool(primal.partial)
}

// snapshot pushes what the backward sweep must find as it is now.
func (d *driver) snapshot() *mem.Memory {
	m := d.t.Checkpoint(d.site, nil)
	if d.t.List(d.site, d.Iterated, m); d.Iterated == nil {
		d.t.List(d.site, d.Reads, m)
	}
	if d.Direct {
		d.t.List(d.site, d.Writes, m)
	}
	return m
}

// holdStart completes the snapshot after an extra iteration with the memory that the iteration started from. The
// loop's lists may no longer lead there, or may take it for read-only, and yet to undo the iteration writes to it.
func (it *iteration) holdStart(m *mem.Memory, replaced []mem.Place) {
	for _, p := range replaced {
		m.HoldPlace(p)
	}
	held := mem.UnionOf(it.state)
	for _, s := range it.relocation.starts {
		if held.Add(s.extent()) > 0 {
			s.hold(m)
		}
	}
}

// places lists all that a step reads or writes.
func (d *driver) places() (places []mem.Place) {
	d.t.List(d.site, d.Reads, mem.PlacesInto(&places))
	d.t.List(d.site, d.Writes, mem.PlacesInto(&places))
	return places
}

// hold sets aside all that a step reads or writes.
func (d *driver) hold() *mem.Memory {
	m := d.t.Spares.Borrow()
	d.t.List(d.site, d.Reads, m)
	d.t.List(d.site, d.Writes, m)
	return m
}

// step runs a step untaped, after More. It returns false if the step left the loop.
func (d *driver) step() bool { return d.steps.RunUntaped(0) }

// tape tapes the iteration that starts from the present state, if the loop has one, and describes it.
// It returns the part of the state that the iteration has replaced with other memory.
func (d *driver) tape(it *iteration, primal course) (replaced []mem.Place) {
	t := d.t
	it.arena = t.ArenaTop()
	below, size, open := t.Since(tape.Section{}), t.Len(), t.Profiler.BeginIteration()
	if it.ran {
		before, start := d.track(), d.places()
		d.Tests.overruled = it.extra
		if !d.More() {
			loop.Strays(d.site)
		}
		fresh, going := t.TapeIteration(d.Forward)
		it.fresh = fresh
		d.Tests.overruled = false
		if d.Partial && !going || !it.extra && !primal.partial && going && d.More() {
			loop.Strays(d.site)
		}
		it.state = d.places()
		listed := mem.UnionOf(it.state)
		replaced = slices.DeleteFunc(start, func(p mem.Place) bool { return listed.Add(p.Extent()) == 0 })
		it.state = append(it.state, replaced...)
		it.relocation = relocate(d.entry.memory(), before, d.memory().strips)
	}
	t.List(d.site, d.Lasting, mem.PlacesInto(&it.lasting))
	it.section, it.size, it.opened = t.Since(below), t.Len()-size, t.Profiler.EndIteration(open)
	it.inhibited = t.Tags()
	return replaced
}

// converge runs the loop untaped, and then goes back to the state before its last
// whole step. In a trial the first steps overrule the tests of convergence.
func (d *driver) converge(trial bool) (run course) {
	c := &d.t.Spares
	// Only More can tell that an iteration was the last, and More may change the state too.
	earlier, last, next := c.Borrow(), c.Borrow(), c.Borrow()
	steps, beforeLast, beforeEarlier := 0, d.steps.Lineage.Present(), d.steps.Lineage.Present()
	for going := true; going && (!trial || steps < longestTrial); steps++ {
		d.Tests.met = false
		d.Tests.overruled = trial && (steps == 0 || steps == 1 && d.allocates(d.memory().strips))
		d.t.List(d.site, d.Reads, next)
		if !d.More() {
			break
		}
		if d.Partial {
			earlier, last = last, earlier
		}
		last.Forget(last.Count())
		last, next = next, last
		beforeEarlier, beforeLast = beforeLast, d.steps.Lineage.Present()
		going = d.step()
		run.partial = d.Partial && !going
	}
	d.Tests.overruled = false
	if run.steps, run.tested = steps, d.Tests.met; run.partial {
		run.steps--
	}
	if run.steps > 0 {
		run.final = d.read()
	}
	if d.steps.Lineage.Resume(beforeLast); run.partial {
		d.steps.Lineage.Resume(beforeEarlier)
	}
	for _, m := range []*mem.Memory{next, last, earlier} {
		if steps > 0 && (m != earlier || run.partial) {
			m.RestoreAll()
		}
		c.GiveBack(m)
	}
	return run
}
