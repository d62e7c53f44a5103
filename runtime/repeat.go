package ad

import (
	"bytes"
	"reflect"
	"unsafe"
)

// A Repetition is the backward phase of a fixed-point loop. It is for generated code.
type Repetition struct {
	t         *Tape // nil once it has ended
	iteration *iteration
	update    update
	partial   bool // the step that left the loop is yet to be reversed
	progress  progress
	converged bool
	state     *Memory // the primal state at the end of the iteration
	untouched *Memory // the primal state that an extra iteration must not disturb
	strays    []stray
	pushed    int64 // the size of the sweeps' own stack below each copy
	records   uint
	floor     position // the arena's, before the repeats
}

// Repeat reverses the loop that [Tape.Iterate] ran:
//
//	for rep := t.Repeat(site, c, adjoint); rep.Again(); {
//		// the backward sweep of one iteration
//	}
//
// Adjoint lists the adjoint of the loop's state, which each backward sweep turns
// into the next update. The shadows of [FixedLoop.Roots] need not be listed. It is for generated code.
func (t *Tape) Repeat(site *Site, c Convergence, adjoint func(*Memory)) *Repetition {
	return &Repetition{t: t, update: update{site: site, adjoint: adjoint}, progress: newProgress(site, c, t.stop), partial: t.PopBool()}
}

// start takes over the taped iteration.
func (r *Repetition) start() {
	t, site := r.t, r.update.site
	it := Pop[*iteration](t)
	t.laneBytes -= it.weight()
	records := &t.checkpoints.records
	if it.site != site {
		fail(it.site, "unbalanced tape: this loop is the next to undo, but the backward sweep repeats %s", site.ID)
	}
	if it.extra {
		r.enterExtra(it)
	}
	if records.n <= it.section.records || records.at(records.n-it.section.records-1).site != site || t.checkpoints.inhibited != it.inhibited {
		fail(site, "unbalanced tape: the backward sweep has not undone just the calls that follow this loop")
	}
	if pushed := records.at(records.n-it.section.records-1).pushed + it.section.values.size(); pushed != t.size() {
		fail(site, "unbalanced tape: it held %d bytes after this loop, and %d when the backward sweep came back", pushed, t.size())
	}
	t.noteRepeats(it)
	r.iteration, r.pushed, r.records = it, t.size(), records.n
	r.floor, t.adjoints.arena.floor = t.adjoints.arena.floor, t.adjoints.arena.top
}

// enterExtra goes to the state that an extra iteration left, which the primal was never in.
func (r *Repetition) enterExtra(it *iteration) {
	c := &r.t.checkpoints
	if c.records.n == 0 || c.records.top().site != it.site || c.inhibited != 0 {
		fail(it.site, "unbalanced tape: the backward sweep has not undone just the calls that follow this loop")
	}
	if !it.direct {
		r.untouched = c.borrow()
	}
	r.t.beforePop()
	c.snapshots.restore(c.dropRecord(), r.untouched)
}

// Again reports whether the backward sweep must run once more, and if so gives it
// a copy of the taped iteration. It must be called until it returns false. The
// state is then as it was before the loop, and its adjoint zero, but for what the iterations never write.
// Again panics with a [*ConvergenceError] if the adjoint does not converge, or not to the fixed point's.
func (r *Repetition) Again() bool {
	if r.partial {
		r.partial = false
		return true
	}
	if r.t != nil && r.iteration == nil {
		r.start()
	}
	if r.t == nil {
		return false
	}
	prepare := r.next
	if r.state == nil {
		prepare = r.begin
	}
	if !prepare() {
		r.end()
		return false
	}
	t, it := r.t, r.iteration
	for _, p := range it.state {
		r.state.holdPlace(p)
	}
	for _, p := range it.fresh {
		r.state.holdValues(p.p, p.n, p.elem)
	}
	t.noteCopy(it)
	t.copySection(it.section)
	t.checkpoints.inhibited = it.inhibited
	t.checkpoints.copies++
	return true
}

// begin precedes the first repeat, and reports whether there is to be one.
func (r *Repetition) begin() bool {
	t, it := r.t, r.iteration
	if !it.ran {
		if it.doubted {
			notAtFixedPoint.give(it.site)
		}
		return false
	}
	r.checkApart()
	if len(it.relocation.again) > 0 {
		r.update.period, _ = periodOf(it.relocation.again)
	}
	r.update.shadows = r.appendShadows
	t.moveAdjoints(it.relocation.arrive)
	if r.update.begin(); r.startedElsewhere() {
		t.moveAdjoints(reversed(it.relocation.arrive))
		notAtFixedPoint.give(it.site)
		return false
	}
	r.eachSeries(it.footprint.written, func(e *series, written []magnitude) { e.written = written })
	var adjoint []place
	r.update.adjoint(placesInto(&adjoint))
	r.strays = t.straysOf(it.section.values, it.state, it.fresh, adjoint)
	r.state = t.checkpoints.borrow()
	return true
}

func (r *Repetition) appendShadows(strips []strip, seeds bool) []strip {
	memory := r.iteration.relocation.starts
	if seeds {
		memory = r.iteration.relocation.ends
	}
	for _, s := range memory {
		strips = append(strips, r.t.shadowOf(s))
	}
	return strips
}

// next follows a repeat, and reports whether there is to be another.
func (r *Repetition) next() bool {
	it, u := r.iteration, &r.update
	r.checkReversed()
	r.rewindStrays()
	norm := u.norm()
	r.converged = r.converged || r.progress.converged(norm, u.share, u.spread)
	// Rotated buffers must end as they would after all of the loop's steps, with their boundary values' adjoints.
	if !r.converged || (u.repeats-it.steps)%max(u.period, 1) != 0 {
		r.state.restore(r.state.addresses.n, nil)
		r.t.moveAdjoints(it.relocation.again)
		return true
	}
	if r.idles() {
		panic(r.progress.failure(idling))
	} else if r.ranOut() {
		stillMoving.give(it.site)
	}
	if r.progress.rule == nil { // A rule may stop while what is left still matters.
		u.drop(norm)
	}
	r.t.moveAdjoints(it.relocation.leave)
	return false
}

// repeating reports whether a backward sweep is reading a copy of an iteration, which will be read again.
func (t *Tape) repeating() bool { return t.checkpoints.copies > 0 }

// checkApart makes sure that restoring the state will not undo what a backward sweep did to its adjoint.
func (r *Repetition) checkApart() {
	var l Layout
	l.memory.observe = l.add
	r.update.adjoint(l.Written(1))
	l.Read(0)
	for _, p := range r.iteration.state {
		l.add(p.p, p.n, p.elem)
	}
	if l.overlaps() {
		fail(r.iteration.site, "the adjoint of this loop's state shares memory with what the loop reads or writes\n"+
			"    keep the two apart, or list in save(…) just what an iteration needs")
	}
}

// checkReversed makes sure that the backward sweep took just the copy from the tape.
func (r *Repetition) checkReversed() {
	t, c := r.t, &r.t.checkpoints
	t.drain(r.records)
	if t.size() != r.pushed {
		fail(r.iteration.site, "unbalanced tape: it held %d bytes below an iteration of this loop, and %d after its backward sweep", r.pushed, t.size())
	}
	if c.records.n != r.records || c.inhibited != 0 {
		fail(r.iteration.site, "unbalanced tape: the backward sweep does not undo just the calls in an iteration of this loop")
	}
	c.copies--
	t.beforePop()
	t.noteCopyReversed()
}

// end drops the iteration, and goes back to the state before the loop.
func (r *Repetition) end() {
	t, lasting := r.t, r.lasting()
	r.t = nil
	t.noteRepeatsEnded()
	t.dropSection(r.iteration.section)
	t.adjoints.arena.floor, t.adjoints.arena.top = r.floor, max(r.floor, r.iteration.arena)
	t.Restore(false)
	t.checkpoints.putBack(lasting)
	if r.untouched != nil {
		t.checkpoints.putBack(r.untouched)
	}
	t.afterPop(0)
}

// lasting holds what the loop wrote and the backward sweep has left alone, as it would if all iterations were taped.
func (r *Repetition) lasting() *Memory {
	places, c := r.iteration.lasting, &r.t.checkpoints
	var undone [][]byte
	for _, p := range places {
		undone = append(undone, bytes.Clone(p.bytes()))
	}
	if r.state != nil {
		c.putBack(r.state)
	}
	var alone []place
	for i, p := range places {
		if bytes.Equal(p.bytes(), undone[i]) {
			alone = append(alone, p)
		}
	}
	// What lasts is what the primal left, and not an extra iteration.
	if r.untouched != nil && r.iteration.steps > 0 {
		c.putBack(r.untouched)
		r.untouched = nil
	}
	m := c.borrow()
	for _, p := range alone {
		m.holdPlace(p)
	}
	return m
}

// holdPlace adds a place that observe was shown. A map is shown as a variable
// that refers to it, so its entries are added too.
func (m *Memory) holdPlace(p place) {
	m.holdValues(p.p, p.n, p.elem)
	if p.elem.Kind() == reflect.Map && p.n == 1 && *(*unsafe.Pointer)(p.p) != nil {
		holdMapValue(m, addressable(reflect.NewAt(p.elem, p.p).Elem()))
	}
}
