package profiler

import "github.com/adprof/adprof/runtime/internal/process"

// The callbacks of a profiling build come in this order:
//
//	forward:   SNPWrite · push snapshot · BeginAdvance · primal · EndAdvance
//	backward:  SNPRead · pop snapshot · BeginReverse · forward sweep · Turn · backward sweep · EndReverse

// expect checks that a callback comes in its turn, and moves on to the next phase.
func (p *Profiler) expect(site *process.Site, callback, this, next phase) {
	if p == nil || p.phase != this || this != anyCallback && p.site != site {
		p.outOfTurn(site, callback)
	}
	p.phase = next
}

func (p *Profiler) outOfTurn(site *process.Site, callback phase) {
	if p == nil || p.phase == anyCallback {
		process.Fail(site, "unbalanced callbacks: %s comes out of turn", callback)
	}
	process.Fail(p.site, "unbalanced callbacks: %s of %s comes before this site's %s, as if the call had not returned", callback, site.ID, p.phase)
}

// SNPWrite precedes a snapshot.
func (p *Profiler) SNPWrite(site *process.Site) {
	start := p.own.enter()
	p.EndRegions()
	p.expect(site, snpWrite, anyCallback, beginAdvance)
	size := p.noteSizes()
	p.fold.Write(size)
	p.tree.Write(size)
	p.site, p.watch = site, &p.cost(site).advance
	p.own.leave(start)
	p.start = p.startWatch(p.watch)
}

// BeginAdvance precedes a primal's untaped run.
func (p *Profiler) BeginAdvance(site *process.Site) {
	if p.expect(site, beginAdvance, beginAdvance, endAdvance); p.start != untimed {
		p.cost(site).written += p.now() - p.start - ClockCost()
		p.start, p.own.ns = p.start+ClockCost(), p.own.ns+ClockCost()
	}
}

// EndAdvance follows a primal's untaped run.
func (p *Profiler) EndAdvance(site *process.Site) {
	p.expect(site, endAdvance, endAdvance, anyCallback)
	p.stop(p.watch, p.start)
}

// SNPRead precedes the popping of a snapshot. It calls beforePop, for the tape to record its peak.
func (p *Profiler) SNPRead(site *process.Site, beforePop func()) {
	if p == nil || p.open() == 0 {
		process.Fail(site, "unbalanced callbacks: SNPRead comes with no snapshot written")
	}
	start := p.own.enter()
	p.endRegionsAtPop()
	beforePop()
	p.expect(site, snpRead, anyCallback, beginReverse)
	p.size = p.noteSizes()
	p.pass()
	p.site, p.watch = site, &p.cost(site).restore
	p.own.leave(start)
	p.start = p.startWatch(p.watch)
}

// BeginReverse precedes a replay.
func (p *Profiler) BeginReverse(site *process.Site) {
	p.expect(site, beginReverse, beginReverse, anyCallback)
	p.stop(p.watch, p.start)
	start := p.own.enter()
	c, size := p.cost(site), p.tape.Len()
	c.calls++
	p.recent = 0
	p.replays = append(p.replays, openReplay{})
	r := p.replay()
	r.site, r.extra, r.top = site, p.fold.Extra(), p.size
	p.leaf = leaf{process.KnownNumber(site), size, p.size, unturned}
	if p.own.leave(start); r.extra {
		r.start = p.startWatch(&c.extra)
	}
}

// Turn marks where a forward sweep ends and its backward sweep begins. The profiler may be nil.
func (p *Profiler) Turn() {
	if p == nil {
		return
	}
	p.EndRegions()
	// In a split replay this is the turn of some inner round trip, and TurnAt marks the real one.
	if r := p.replay(); r != nil && r.site.Joint && !r.marked {
		r.marked = true
		p.noteTurn()
	}
}

// TurnAt follows the forward sweep of a replay.
func (p *Profiler) TurnAt(site *process.Site) {
	p.expect(site, turn, anyCallback, anyCallback)
	start := p.own.enter()
	p.replaying(site, turn)
	p.noteTurn()
	p.own.leave(start)
}

// replaying checks that site is the innermost one being replayed.
func (p *Profiler) replaying(site *process.Site, callback phase) {
	p.EndRegions()
	if r := p.replay(); r == nil || r.site != site {
		process.Fail(site, "unbalanced callbacks: %s comes with no BeginReverse", callback)
	}
}

// EndReverse follows the backward sweep of a replay.
func (p *Profiler) EndReverse(site *process.Site) {
	p.expect(site, endReverse, anyCallback, anyCallback)
	start := p.own.enter()
	p.replaying(site, endReverse)
	p.endReplay()
	p.own.leave(start)
}

// BeginPutBack precedes the undoing of a replay, which will restore some bytes. Its result is for EndPutBack.
func (p *Profiler) BeginPutBack(bytes int64) (start int64) {
	// A few bytes take less time than reading the clock would.
	if bytes <= 512 || len(p.replays) == 0 || p.replay().extra || p.cost(p.replay().site).loop != nil {
		return untimed
	}
	return p.startWatch(&p.cost(p.replay().site).putBack)
}

// EndPutBack follows it.
func (p *Profiler) EndPutBack(start int64) {
	if start != untimed {
		p.record(&p.cost(p.replay().site).putBack, start)
	}
}
