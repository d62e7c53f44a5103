package ad

import "github.com/adprof/adprof/runtime/internal/tree"

// The callbacks of a profiling build come in this order:
//
//	forward:   SNPWrite · push snapshot · BeginAdvance · primal · EndAdvance
//	backward:  SNPRead · pop snapshot · BeginReverse · forward sweep · Turn · backward sweep · EndReverse

// expect checks that a callback comes in its turn, and moves on to the next phase.
func (t *Tape) expect(site *Site, callback, this, next phase) *profiler {
	p := t.profiler
	switch {
	case p == nil || p.phase == "" && this != "":
		fail(site, "unbalanced callbacks: %s comes out of turn", callback)
	case p.phase != this || this != "" && p.site != site:
		fail(p.site, "unbalanced callbacks: %s of %s comes before this site's %s, as if the call had not returned", callback, site.ID, p.phase)
	}
	p.phase, p.site = next, site
	return p
}

// SNPWrite precedes a snapshot. It is for generated code.
func (t *Tape) SNPWrite(site *Site) {
	t.openTrip()
	start := t.enterCallback()
	p := t.expect(site, "SNPWrite", "", "BeginAdvance")
	t.endRegions(t.size())
	size := t.noteSizes()
	p.fold.Write(size)
	p.tree.Write(size)
	t.leaveCallback(start)
	p.start = now()
}

// BeginAdvance precedes a primal's untaped run. It is for generated code.
func (t *Tape) BeginAdvance(site *Site) { t.expect(site, "BeginAdvance", "BeginAdvance", "EndAdvance") }

// EndAdvance follows a primal's untaped run. It is for generated code.
func (t *Tape) EndAdvance(site *Site) {
	p := t.expect(site, "EndAdvance", "EndAdvance", "")
	p.charge(site, p.start)
}

// SNPRead precedes the popping of a snapshot. It is for generated code.
func (t *Tape) SNPRead(site *Site) {
	if t.profiler == nil || t.profiler.fold.Open() == 0 {
		fail(site, "unbalanced callbacks: SNPRead comes with no snapshot written")
	}
	start := t.enterCallback()
	t.endRegions(0)
	t.beforePop()
	p := t.expect(site, "SNPRead", "", "BeginReverse")
	p.size = t.noteSizes()
	t.leaveCallback(start)
	p.start = now()
}

// BeginReverse precedes a replay. It is for generated code.
func (t *Tape) BeginReverse(site *Site) {
	p := t.expect(site, "BeginReverse", "BeginReverse", "")
	p.charge(site, p.start)
	start := t.enterCallback()
	p.cost(site).calls++
	size := t.Len()
	t.recent = 0
	r := openReplay{site: site, extra: p.fold.BeginReverse(process.number(site), p.size-size, size)}
	p.tree.Reverse(tree.Node{Kind: tree.Call, Site: process.number(site), Snapshot: max(0, p.size-size)}, size, p.size)
	if t.leaveCallback(start); r.extra {
		r.start = now()
	}
	p.replays = append(p.replays, r)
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
	start := t.enterCallback()
	t.replaying(site, "Turn")
	t.noteTurn()
	t.leaveCallback(start)
}

// replaying checks that site is the innermost one being replayed.
func (t *Tape) replaying(site *Site, callback phase) {
	p := t.expect(site, callback, "", "")
	t.endRegions(t.size())
	if r := p.replay(); r == nil || r.site != site {
		fail(site, "unbalanced callbacks: %s comes with no BeginReverse", callback)
	}
}

// EndReverse follows the backward sweep of a replay. A nil site, which stands
// for an inhibited call, is ignored. It is for generated code.
func (t *Tape) EndReverse(site *Site) {
	if site == nil {
		return
	}
	start := t.enterCallback()
	t.replaying(site, "EndReverse")
	t.endReplay()
	t.leaveCallback(start)
	t.afterPop(0)
}
