package ad

// The callbacks of a profiling build come in this order:
//
//	forward:   SNPWrite · push snapshot · BeginAdvance · primal · EndAdvance
//	backward:  SNPRead · pop snapshot · BeginReverse · forward sweep · Turn · backward sweep · EndReverse

// expect checks that a callback comes in its turn, and moves on to the next phase.
func (t *Tape) expect(site *Site, callback, this, next phase) *profiler {
	p := t.profiler
	if p == nil || p.phase != this || this != anyCallback && p.site != site {
		p.outOfTurn(site, callback)
	}
	p.phase = next
	return p
}

func (p *profiler) outOfTurn(site *Site, callback phase) {
	if p == nil || p.phase == anyCallback {
		fail(site, "unbalanced callbacks: %s comes out of turn", callback)
	}
	fail(p.site, "unbalanced callbacks: %s of %s comes before this site's %s, as if the call had not returned", callback, site.ID, p.phase)
}

// SNPWrite precedes a snapshot. It is for generated code.
func (t *Tape) SNPWrite(site *Site) {
	if t.profiler == nil || t.profiler.trip == noTrip {
		t.openTrip()
	}
	start := t.profiler.own.enter()
	p := t.expect(site, snpWrite, anyCallback, beginAdvance)
	t.endRegions(t.size())
	size := t.noteSizes()
	p.fold.Write(size)
	p.tree.Write(size)
	p.site, p.watch = site, &p.cost(site).advance
	p.own.leave(start)
	p.start = p.watch.start()
}

// BeginAdvance precedes a primal's untaped run. It is for generated code.
func (t *Tape) BeginAdvance(site *Site) { t.expect(site, beginAdvance, beginAdvance, endAdvance) }

// EndAdvance follows a primal's untaped run. It is for generated code.
func (t *Tape) EndAdvance(site *Site) {
	p := t.expect(site, endAdvance, endAdvance, anyCallback)
	p.stop(p.watch, p.start)
}

// SNPRead precedes the popping of a snapshot. It is for generated code.
func (t *Tape) SNPRead(site *Site) {
	if t.profiler == nil || t.profiler.open() == 0 {
		fail(site, "unbalanced callbacks: SNPRead comes with no snapshot written")
	}
	start := t.profiler.own.enter()
	t.endRegions(0)
	t.beforePop()
	p := t.expect(site, snpRead, anyCallback, beginReverse)
	p.size = t.noteSizes()
	p.site, p.watch = site, &p.cost(site).restore
	p.own.leave(start)
	p.start = p.watch.start()
}

// BeginReverse precedes a replay. It is for generated code.
func (t *Tape) BeginReverse(site *Site) {
	p := t.expect(site, beginReverse, beginReverse, anyCallback)
	p.stop(p.watch, p.start)
	start := p.own.enter()
	c, size := p.cost(site), t.Len()
	c.calls++
	t.recent = 0
	p.replays = append(p.replays, openReplay{})
	r := p.replay()
	r.site, r.extra = site, p.fold.Extra()
	p.leaf = leaf{int(site.number.Load()), size, p.size, unturned}
	if p.own.leave(start); r.extra {
		r.start = c.extra.start()
	}
}

// Turn marks where a forward sweep ends and its backward sweep begins. adprof
// takes that to be the first pop, so a function that holds both sweeps needs
// Turn only if its forward sweep pops too.
func (t *Tape) Turn() {
	p := t.profiler
	if p == nil {
		return
	}
	t.endRegions(t.size())
	// In a split replay this is the turn of some inner round trip, and TurnAt marks the real one.
	if r := p.replay(); r != nil && r.site.Joint && !r.marked {
		r.marked = true
		t.noteTurn()
	}
}

// TurnAt follows the forward sweep of a replay. It is for generated code.
func (t *Tape) TurnAt(site *Site) {
	p := t.expect(site, turn, anyCallback, anyCallback)
	start := p.own.enter()
	t.replaying(site, turn)
	t.noteTurn()
	p.own.leave(start)
}

// replaying checks that site is the innermost one being replayed.
func (t *Tape) replaying(site *Site, callback phase) {
	t.endRegions(t.size())
	if r := t.profiler.replay(); r == nil || r.site != site {
		fail(site, "unbalanced callbacks: %s comes with no BeginReverse", callback)
	}
}

// EndReverse follows the backward sweep of a replay. A nil site, which stands
// for an inhibited call, is ignored. It is for generated code.
func (t *Tape) EndReverse(site *Site) {
	if site == nil {
		return
	}
	p := t.expect(site, endReverse, anyCallback, anyCallback)
	start := p.own.enter()
	t.replaying(site, endReverse)
	t.endReplay()
	p.own.leave(start)
	t.afterPop(0)
}
