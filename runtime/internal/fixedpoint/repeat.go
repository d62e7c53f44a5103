package fixedpoint

import (
	"bytes"

	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// A Repetition is the backward phase of a fixed-point loop.
type Repetition struct {
	t         *adjoint.Tape // nil once it has ended
	iteration *iteration
	update    update
	partial   bool // the step that left the loop is yet to be reversed
	progress  progress
	converged bool
	state     *mem.Memory // the primal state at the end of the iteration
	untouched *mem.Memory // the primal state that an extra iteration must not disturb
	strays    []stray
	pushed    int64 // the size of the sweeps' own stack below each copy
	records   uint
	floor     adjoint.Position // the arena's, before the repeats
}

// Repeat reverses the loop that [Iterate] ran:
//
//	for rep := gen.Repeat(t, site, c, adjoint); rep.Again(); {
//		// the backward sweep of one iteration
//	}
//
// Adjoint lists the adjoint of the loop's state, which each backward sweep turns
// into the next update. The shadows of [FixedLoop.Roots] need not be listed.
func Repeat(t *adjoint.Tape, site *process.Site, c Convergence, adjoint func(*mem.Memory)) *Repetition {
	return &Repetition{t: t, update: update{site: site, adjoint: adjoint}, progress: newProgress(site, c, t.Stop), partial: t.PopBool()}
}

// start takes over the taped iteration.
func (r *Repetition) start() {
	t, site := r.t, r.update.site
	it := tape.Pop[*iteration](&t.Tape)
	t.LaneBytes -= it.weight()
	if it.site != site {
		process.Fail(it.site, "unbalanced tape: this loop is the next to undo, but the backward sweep repeats %s", site.ID)
	}
	if it.extra {
		r.enterExtra(it)
	}
	var below *process.Site
	var pushed int64
	if t.Records() > it.section.Records {
		below, pushed = t.Record(t.Records() - it.section.Records - 1)
	}
	if below != site || t.Tags() != it.inhibited {
		process.Fail(site, "unbalanced tape: the backward sweep has not undone just the calls that follow this loop")
	}
	if pushed += it.section.Values.Size(); pushed != t.Size() {
		process.Fail(site, "unbalanced tape: it held %d bytes after this loop, and %d when the backward sweep came back", pushed, t.Size())
	}
	t.Profiler.BeginRepeats(it.site, it.opened, it.size)
	r.iteration, r.pushed, r.records = it, t.Size(), t.Records()
	r.floor = t.PinArena()
}

// enterExtra goes to the state that an extra iteration left, which the primal was never in.
func (r *Repetition) enterExtra(it *iteration) {
	t := r.t
	var top *process.Site
	if t.Records() > 0 {
		top, _ = t.Record(t.Records() - 1)
	}
	if top != it.site || t.Tags() != 0 {
		process.Fail(it.site, "unbalanced tape: the backward sweep has not undone just the calls that follow this loop")
	}
	if !it.direct {
		r.untouched = t.Spares.Borrow()
	}
	t.RestoreWith(r.untouched)
}

// Again reports whether the backward sweep must run once more, and if so gives it
// a copy of the taped iteration. It must be called until it returns false. The
// state is then as it was before the loop, and its adjoint zero, but for what the iterations never write.
// Again panics with an *ad.ConvergenceError if the adjoint does not converge, or not to the fixed point's.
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
		r.state.HoldPlace(p)
	}
	for _, p := range it.fresh {
		r.state.HoldValues(p.P, p.N, p.Elem)
	}
	t.Profiler.BeginCopy(it.site)
	t.CopySection(it.section, it.inhibited)
	t.Profiler.Copied()
	t.Copies++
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
	moveAdjoints(t, it.relocation.arrive)
	if r.update.begin(); r.startedElsewhere() {
		moveAdjoints(t, reversed(it.relocation.arrive))
		notAtFixedPoint.give(it.site)
		return false
	}
	r.eachSeries(it.footprint.written, func(e *series, written []magnitude) { e.written = written })
	var adjoint []mem.Place
	r.update.adjoint(mem.PlacesInto(&adjoint))
	r.strays = straysOf(t, it.section.Values, it.state, it.fresh, adjoint)
	r.state = t.Spares.Borrow()
	return true
}

func (r *Repetition) appendShadows(strips []strip, seeds bool) []strip {
	memory := r.iteration.relocation.starts
	if seeds {
		memory = r.iteration.relocation.ends
	}
	for _, s := range memory {
		strips = append(strips, shadowOf(r.t, s))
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
		r.state.RestoreAll()
		moveAdjoints(r.t, it.relocation.again)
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
	moveAdjoints(r.t, it.relocation.leave)
	return false
}

// checkApart makes sure that restoring the state will not undo what a backward sweep did to its adjoint.
func (r *Repetition) checkApart() {
	l := new(mem.Layout).Reset()
	r.update.adjoint(l.Written(1))
	read := l.Read(0)
	for _, p := range r.iteration.state {
		read.HoldValues(p.P, p.N, p.Elem)
	}
	if l.Overlaps() {
		process.Fail(r.iteration.site, "the adjoint of this loop's state shares memory with what the loop reads or writes\n"+
			"    keep the two apart, or list in save(…) just what an iteration needs")
	}
}

// checkReversed makes sure that the backward sweep took just the copy from the tape.
func (r *Repetition) checkReversed() {
	t := r.t
	t.Drain(r.records)
	if t.Size() != r.pushed {
		process.Fail(r.iteration.site, "unbalanced tape: it held %d bytes below an iteration of this loop, and %d after its backward sweep", r.pushed, t.Size())
	}
	if t.Records() != r.records || t.Tags() != 0 {
		process.Fail(r.iteration.site, "unbalanced tape: the backward sweep does not undo just the calls in an iteration of this loop")
	}
	t.Copies--
	t.BeforePop()
	t.Profiler.EndCopy()
}

// end drops the iteration, and goes back to the state before the loop.
func (r *Repetition) end() {
	t, lasting := r.t, r.lasting()
	r.t = nil
	t.Profiler.EndRepeats()
	t.DropSection(r.iteration.section)
	t.UnpinArena(r.floor, r.iteration.arena)
	t.Restore(false)
	t.Spares.PutBack(lasting)
	if r.untouched != nil {
		t.Spares.PutBack(r.untouched)
	}
	t.AfterPop(0)
}

// lasting holds what the loop wrote and the backward sweep has left alone, as it would if all iterations were taped.
func (r *Repetition) lasting() *mem.Memory {
	places, c := r.iteration.lasting, &r.t.Spares
	var undone [][]byte
	for _, p := range places {
		undone = append(undone, bytes.Clone(p.Bytes()))
	}
	if r.state != nil {
		c.PutBack(r.state)
	}
	var alone []mem.Place
	for i, p := range places {
		if bytes.Equal(p.Bytes(), undone[i]) {
			alone = append(alone, p)
		}
	}
	// What lasts is what the primal left, and not an extra iteration.
	if r.untouched != nil && r.iteration.steps > 0 {
		c.PutBack(r.untouched)
		r.untouched = nil
	}
	m := c.Borrow()
	for _, p := range alone {
		m.HoldPlace(p)
	}
	return m
}
