package ad

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A FixedLoop is a loop that converges. Its functions may be nil. It is for generated code.
type FixedLoop struct {
	Region
	// State lists the variables whose adjoints [Tape.Repeat] is given, in the same order.
	State func(*Memory)
	// Roots lists the memory that the loop may write, if its adjoints are in shadows.
	Roots func(*Roots)
	// Active lists the part of that which may be active. If it is nil, all may be.
	Active func(*Roots)
	// Named lists what the directive names of the state.
	Named func(*Memory)
	// Tests is nil if the loop only counts its steps.
	Tests *Tests
}

// An iteration describes the one that a fixed-point loop has taped, and lies
// just above it. It does not change, so copies of the tape can share it.
type iteration struct {
	site  *Site
	steps int  // the whole ones that the primal takes
	ran   bool // one has been taped
	// extra says that it is not one of the primal's. A snapshot of what it left lies above it.
	extra bool
	// doubted says that the loop seemed to start converged, and yet could not be made to iterate.
	doubted   bool
	direct    bool
	section   section
	size      int64
	inhibited int // the count at its end
	opened    opened
	arena     position // the top at its start
	// state lists what the iteration reads and writes. It is made at once, since
	// the variables that lead to that memory may lead elsewhere by the backward sweep.
	state, lasting []place
	fresh          []place // what it has kept, which depends on the schedule and is not counted
	footprint      footprint
	relocation     relocation
}

type place struct {
	p    unsafe.Pointer
	n    int
	elem reflect.Type
}

func (p place) bytes() []byte { return unsafe.Slice((*byte)(p.p), uintptr(p.n)*p.elem.Size()) }

func (p place) extent() shadow.Extent {
	return shadow.Extent{Base: p.p, Size: uintptr(p.n) * p.elem.Size()}
}

// weight returns the bytes that it counts for on the tape.
func (it *iteration) weight() int64 {
	return int64(unsafe.Sizeof(*it)) + int64(len(it.state)+len(it.lasting))*int64(unsafe.Sizeof(place{})) + it.footprint.size() + it.relocation.size()
}

// A driver is the forward phase of one fixed-point loop.
type driver struct {
	FixedLoop
	t       *Tape
	site    *Site
	steps   *region      // the same loop, for running its steps untaped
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

// FixedPoint is [Tape.Iterate] for a loop whose state and tests are not known. It is for generated code.
func (t *Tape) FixedPoint(site *Site, r Region) { t.Iterate(site, FixedLoop{Region: r}) }

// Iterate runs a loop that converges, and tapes only its last iteration, above a
// snapshot of the state before the first. If the loop starts converged it tapes an
// extra iteration, and undoes its effects. [Tape.Repeat] reverses it. It is for generated code.
func (t *Tape) Iterate(site *Site, loop FixedLoop) {
	if loop.Tests == nil {
		loop.Tests = new(Tests)
	}
	// What the loop allocates matters only to a run around it that hands out memory.
	log := &t.adjoints.allocations
	if log.watchers == 0 {
		loop.Stores, loop.Discard = nil, loop.Discard && Fuses
	}
	d := &driver{FixedLoop: loop, t: t, site: site, steps: &region{Region: loop.Region, site: site, lineage: t.newLineage(loop.Region)}}
	if d.steps.lineage == nil {
		defer log.forget(len(log.list), log.count)
	}
	if t.Discarding() {
		for going := true; going && d.More(); {
			going = d.step()
		}
		d.steps.lineage.endUntaped(t, site)
		return
	}
	d.iterate()
}

func (d *driver) iterate() {
	t, site, lineage := d.t, d.site, d.steps.lineage
	cost := t.beginLoop(site)
	defer d.dropReadings()
	d.snapshot()
	start := d.hold()
	d.survives(func() { d.entry = d.read() }) // A loop that does not run may have no state to read.

	primal := d.converge(false)
	rewound := lineage.present()
	if cost != nil {
		cost.FixedPoint = true
		if cost.addSteps(primal.steps); primal.partial {
			cost.addSteps(1)
		}
	}
	it := &iteration{site: site, steps: primal.steps, direct: d.Direct}
	taped := primal
	var resume *Memory
	if d.wantsExtra(primal) {
		taped, resume = d.trial(it, primal)
	}
	if it.ran = taped.steps > 0; it.ran {
		s := d.survey(it, taped, start)
		if it.footprint = s.footprint; primal.tested && s.lastStep == 0 {
			resume = s.wake(it, resume)
		}
	}
	t.checkpoints.giveBack(start)

	// The steps that the primal does not take must not disturb the order of its allocations.
	if !it.extra {
		lineage.resume(rewound)
		lineage.pass(t)
		d.tape(it, primal)
	} else {
		start, count := len(t.adjoints.allocations.list), t.adjoints.allocations.count
		replaced := d.tape(it, primal)
		t.adjoints.allocations.forget(start, count)
		it.holdStart(d.snapshot(), replaced)
		lineage.resume(rewound)
		d.resume(resume, primal)
		lineage.pass(t)
		it.relocation.arrive = d.movesBack(it)
	}
	Push(t, it)
	t.laneBytes += it.weight()
	// A step that stops half way is no iteration, so it is taped and reversed once, as ordinary code.
	if primal.partial && (!d.More() || d.Forward()) {
		strays(site)
	}
	t.PushBool(primal.partial)
}

// snapshot pushes what the backward sweep must find as it is now.
func (d *driver) snapshot() *Memory {
	m := d.t.Checkpoint(d.site, nil)
	if d.t.list(d.site, d.Iterated, m); d.Iterated == nil {
		d.t.list(d.site, d.Reads, m)
	}
	if d.Direct {
		d.t.list(d.site, d.Writes, m)
	}
	return m
}

// holdStart completes the snapshot after an extra iteration with the memory that the iteration started from. The
// loop's lists may no longer lead there, or may take it for read-only, and yet to undo the iteration writes to it.
func (it *iteration) holdStart(m *Memory, replaced []place) {
	for _, p := range replaced {
		m.holdPlace(p)
	}
	held := unionOf(it.state)
	for _, s := range it.relocation.starts {
		if held.Add(s.extent()) > 0 {
			s.hold(m)
		}
	}
}

func unionOf(places []place) *shadow.Map {
	extents := new(shadow.Map)
	for _, p := range places {
		extents.Add(p.extent())
	}
	return extents
}

// places lists all that a step reads or writes.
func (d *driver) places() (places []place) {
	d.t.list(d.site, d.Reads, placesInto(&places))
	d.t.list(d.site, d.Writes, placesInto(&places))
	return places
}

// hold sets aside all that a step reads or writes.
func (d *driver) hold() *Memory {
	m := d.t.checkpoints.borrow()
	d.t.list(d.site, d.Reads, m)
	d.t.list(d.site, d.Writes, m)
	return m
}

// step runs a step untaped, after More. It returns false if the step left the loop.
func (d *driver) step() bool { return d.t.advanceStep(d.steps, 0) }

// tape tapes the iteration that starts from the present state, if the loop has one, and describes it.
// It returns the part of the state that the iteration has replaced with other memory.
func (d *driver) tape(it *iteration, primal course) (replaced []place) {
	t := d.t
	it.arena = t.adjoints.arena.top
	below, size, open := t.since(section{}), t.Len(), t.openedSince(opened{})
	if it.ran {
		before, start := d.track(), d.places()
		d.Tests.overruled = it.extra
		if !d.More() {
			strays(d.site)
		}
		going := t.tapeIteration(it, d.Region)
		d.Tests.overruled = false
		if d.Partial && !going || !it.extra && !primal.partial && going && d.More() {
			strays(d.site)
		}
		it.state = d.places()
		listed := unionOf(it.state)
		replaced = slices.DeleteFunc(start, func(p place) bool { return listed.Add(p.extent()) == 0 })
		it.state = append(it.state, replaced...)
		it.relocation = relocate(d.entry.memory(), before, d.memory().strips)
	}
	t.list(d.site, d.Lasting, placesInto(&it.lasting))
	it.section, it.size, it.opened = t.since(below), t.Len()-size, t.openedSince(open)
	it.inhibited = t.checkpoints.inhibited
	return replaced
}

func (t *Tape) tapeIteration(it *iteration, r Region) (going bool) {
	c := &t.checkpoints
	first := len(c.fresh)
	c.iterations++
	going = r.Forward()
	it.fresh = c.fresh[first:]
	if c.iterations--; c.iterations == 0 {
		c.fresh = nil
	}
	return going
}

func placesInto(list *[]place) *Memory {
	return &Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) { *list = append(*list, place{p, n, elem}) }}
}

// converge runs the loop untaped, and then goes back to the state before its last
// whole step. In a trial the first steps overrule the tests of convergence.
func (d *driver) converge(trial bool) (run course) {
	c := &d.t.checkpoints
	// Only More can tell that an iteration was the last, and More may change the state too.
	earlier, last, next := c.borrow(), c.borrow(), c.borrow()
	steps, beforeLast, beforeEarlier := 0, d.steps.lineage.present(), d.steps.lineage.present()
	for going := true; going && (!trial || steps < longestTrial); steps++ {
		d.Tests.met = false
		d.Tests.overruled = trial && (steps == 0 || steps == 1 && d.allocates(d.memory().strips))
		d.t.list(d.site, d.Reads, next)
		if !d.More() {
			break
		}
		if d.Partial {
			earlier, last = last, earlier
		}
		last.forget(last.addresses.n)
		last, next = next, last
		beforeEarlier, beforeLast = beforeLast, d.steps.lineage.present()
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
	if d.steps.lineage.resume(beforeLast); run.partial {
		d.steps.lineage.resume(beforeEarlier)
	}
	for _, m := range []*Memory{next, last, earlier} {
		if steps > 0 && (m != earlier || run.partial) {
			m.restore(m.addresses.n, nil)
		}
		c.giveBack(m)
	}
	return run
}

// borrow returns an empty list of places that is not part of the tape.
func (c *checkpoints) borrow() *Memory {
	last := len(c.spares) - 1
	if last < 0 {
		return new(Memory)
	}
	m := c.spares[last]
	c.spares = c.spares[:last]
	return m
}

func (c *checkpoints) giveBack(m *Memory) {
	m.forget(m.addresses.n)
	c.spares = append(c.spares, m)
}

// putBack restores a borrowed list, and gives it back.
func (c *checkpoints) putBack(m *Memory) {
	m.restore(m.addresses.n, nil)
	c.giveBack(m)
}
