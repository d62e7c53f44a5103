package tree

import "slices"

// An inhibited call, a step and a loop are taped where they stand, and the recorder
// is told where each begins and ends. It takes each end for a checkpoint of no size.
// Nothing need say when the backward sweep passes those: Follow tells by the size of the tape.

// A stretch is such a part of the tape. It may also be several that are alike, and have nothing inside.
type stretch struct {
	kind                     Kind
	site, planned, snapshots int
	snapshot                 int64
	span                     span  // of the last
	count, gap               int64 // and the bytes between two of them
	untaped                  int   // of a loop's steps, how many have yet to be replayed
	level, inside            int   // the checkpoints that are open before it, and before its end
	iterations               int   // of fixed-point loops, that it is taped in
	frames, stretches        int   // how many of each there were at its start
}

// above returns how many of them lie wholly above a size.
func (s *stretch) above(size int64) int64 {
	if period := s.span.top - s.span.base + s.gap; period > 0 {
		return min(s.count, (s.span.base-size+period-1)/period)
	}
	return s.count
}

// Begin starts a Call, a Step or a Loop that is taped at once, on a tape of the given size.
func (r *Recorder) Begin(n Node, size int64) {
	r.taping = append(r.taping, stretch{
		kind: n.Kind, site: n.Site, planned: n.Planned, snapshots: n.Snapshots, snapshot: n.Snapshot, span: span{base: size},
		count: 1, level: r.open, iterations: r.iterations, frames: len(r.frames), stretches: len(r.stretches),
	})
	r.Write(size)
}

// Close ends it. More is added to its snapshot, and untaped is the number of a loop's steps that the first pass has not taped.
func (r *Recorder) Close(size, more int64, untaped int) {
	s := r.taping[len(r.taping)-1]
	r.taping = r.taping[:len(r.taping)-1]
	s.span.top, s.snapshot, s.untaped, s.inside = size, s.snapshot+more, untaped, r.open
	if r.Write(size); r.extend(&s) {
		r.open = s.level
		return
	}
	r.stretches = append(r.stretches, s)
}

// extend counts a stretch as one more of that before it, if it can.
func (r *Recorder) extend(s *stretch) bool {
	if len(r.stretches) == r.floor() || s.inside != s.level+1 || s.kind == Loop || s.iterations > 0 {
		return false
	}
	last := &r.stretches[len(r.stretches)-1]
	gap := s.span.base - last.span.top
	alike := last.kind == s.kind && last.site == s.site && last.snapshot == s.snapshot && last.span.top-last.span.base == s.span.top-s.span.base
	if !alike || last.level+2 != s.level || last.inside != last.level+1 || last.iterations > 0 || gap < 0 || last.count > 1 && gap != last.gap ||
		len(r.chains) > r.own() && r.chains[len(r.chains)-1].open > last.level {
		return false
	}
	last.span, last.count, last.gap = s.span, last.count+1, gap
	return true
}

// floor returns the position of the first stretch in the innermost frame or unfinished stretch.
func (r *Recorder) floor() int {
	if s := r.innermostTaping(); s != nil {
		return s.stretches
	} else if len(r.frames) > 0 {
		return r.frames[len(r.frames)-1].stretches
	}
	return 0
}

// innermostTaping returns the unfinished stretch that no frame is inside, or nil.
func (r *Recorder) innermostTaping() *stretch {
	if last := len(r.taping) - 1; last >= 0 && r.taping[last].frames == len(r.frames) {
		return &r.taping[last]
	}
	return nil
}

// betweenSteps reports whether the tape is in a loop, but in none of its steps. Its size then follows from the loop's shape.
func (r *Recorder) betweenSteps() bool {
	if s := r.innermostTaping(); s != nil {
		return s.kind == Loop
	}
	return len(r.frames) > 0 && r.frames[len(r.frames)-1].node.Kind == Loop
}

// next returns the stretch that the backward sweep comes to next, or nil if it comes to something else.
func (r *Recorder) next() *stretch {
	if last := len(r.stretches) - 1; last >= r.floor() && r.stretches[last].inside+1 == r.open {
		return &r.stretches[last]
	}
	return nil
}

// within returns the innermost frame if that is of a stretch, and nothing is being taped in it.
func (r *Recorder) within() *frame {
	if last := len(r.frames) - 1; last >= 0 && r.frames[last].taped != nil && r.innermostTaping() == nil {
		return &r.frames[last]
	}
	return nil
}

// exhausted reports whether all that is left of the innermost frame is to leave it.
func (r *Recorder) exhausted() bool {
	f := r.within()
	return f != nil && f.taped.untaped == 0 && r.open == f.taped.level+1
}

// Pending reports whether any stretch is yet to be passed.
func (r *Recorder) Pending() bool { return len(r.stretches) > 0 || r.within() != nil }

// Follow passes the ends of stretches that the backward sweep must have passed, if the tape has this size.
func (r *Recorder) Follow(size int64) {
	for {
		s, f := r.next(), r.within()
		over := f != nil && f.span.base >= size
		if over && f.node.Kind == Step && f.span.base == size {
			// What happens now lies above the loop's snapshots, like the step. So it stays in the step, unless that is the first.
			loop := &r.frames[len(r.frames)-2]
			over = loop.span.base >= size && loop.taped.untaped == 0 && f.taped.level == loop.taped.level+1
		}
		switch {
		case s != nil && over && f.taped.untaped == 0:
			r.enterStretch(s.count)
		case s != nil && s.span.top > size:
			r.enterStretch(max(1, s.above(size)))
		case over && r.exhausted():
			r.leaveStretch()
		default:
			return
		}
	}
}

// Pass passes all of them, up to the next checkpoint, or to a step that has yet to be taped.
func (r *Recorder) Pass() { r.PassTo(0) }

// PassTo also stops once only so many checkpoints are open.
func (r *Recorder) PassTo(open int) {
	for more := true; more; {
		more = r.open > open && r.passOne()
	}
}

func (r *Recorder) passOne() bool {
	if s := r.next(); s != nil {
		r.enterStretch(s.count)
	} else if r.exhausted() {
		r.leaveStretch()
	} else {
		return false
	}
	return true
}

// Enter follows Follow, and is told that the backward sweep of a step or a call starts on a tape of the same size.
// It may be of one that is not recorded, so is says whether a call's site can be the one.
func (r *Recorder) Enter(size int64, step bool, is func(site int) bool) {
	if f := r.within(); step && r.exhausted() && f.node.Kind == Step && f.span.base == size {
		r.leaveStretch()
	}
	for s := r.next(); s != nil && s.span.top == size; s = r.next() {
		kind := s.kind
		if kind == Call && !is(s.site) || kind == Loop && !step && !r.endsInCall(size, is) {
			return
		}
		if r.enterStretch(1); kind == Call || kind == Step && step {
			return
		}
	}
}

// endsInCall reports whether the last call that is recorded ends at a size, and can be the one that is meant.
func (r *Recorder) endsInCall(size int64, is func(site int) bool) bool {
	for i := len(r.stretches) - 1; i >= r.floor() && r.stretches[i].span.top == size; i-- {
		if r.stretches[i].kind == Call {
			return is(r.stretches[i].site)
		}
	}
	return false
}

// enterStretch starts a frame for the last so many of the next stretch.
func (r *Recorder) enterStretch(count int64) {
	s := r.next()
	if len(r.spare) == 0 {
		r.spare = append(r.spare, new(entered))
	}
	t := r.spare[len(r.spare)-1]
	r.spare = r.spare[:len(r.spare)-1]
	*t = entered{level: s.level, untaped: s.untaped, count: count, gap: s.gap, replayed: s.untaped > 0}
	f := frame{node: Node{Kind: s.kind, Site: s.site, Snapshot: s.snapshot, Planned: s.planned, Snapshots: s.snapshots}, span: s.span, taped: t, stretches: s.stretches}
	if s.kind != Step { // What follows it waits aside, since its own chains lie beneath.
		after := r.gather(s.span.top)
		t.after, *after, r.chains = *after, chain{}, r.chains[:len(r.chains)-1]
	}
	if s.count -= count; s.count > 0 {
		back := count * (s.span.top - s.span.base + s.gap)
		s.span, t.level, f.stretches = span{s.span.base - back, s.span.top - back}, r.open, len(r.stretches)
		r.open++
	} else {
		r.stretches = r.stretches[:len(r.stretches)-1]
		r.open--
		r.takeCopy(f.span)
	}
	for f.chains = len(r.chains); f.chains > r.own() && r.chains[f.chains-1].open > t.level; {
		f.chains--
	}
	if r.frames = append(r.frames, f); f.node.Kind == Loop {
		r.frames[len(r.frames)-1].steps = new(sequence)
	} else if r.Turn(f.span.top); count > 1 {
		r.leaveStretch()
	}
}

// entered is the part of a frame that only a stretch has.
type entered struct {
	level, untaped int
	count, gap     int64
	replayed       bool // it is a loop with untaped steps
	after          chain
}

func (r *Recorder) leaveStretch() {
	f := r.frames[len(r.frames)-1]
	t, node := f.taped, 0
	if f.node.Kind == Loop {
		node, r.chains = r.add(f.node, f.steps), r.chains[:f.chains]
	} else {
		node = r.body(f.node, f.span.base)
	}
	r.frames, r.open = r.frames[:len(r.frames)-1], t.level
	if t.replayed && r.dropping != nil { // Its untaped steps were replayed only in the copies.
		node = r.dropping.originals[t.level-r.dropping.floor()].node
	}
	o := r.takeCopy(f.span)
	if f.node.Kind == Step {
		r.frames[len(r.frames)-1].steps.prepend(&r.tree, Item{Node: node, Count: t.count})
	} else {
		r.chains = append(r.chains, t.after)
		if c := &r.chains[len(r.chains)-1]; t.count > 1 { // The first of them is left to attach.
			period := f.span.top - f.span.base + t.gap
			c.items.prepend(&r.tree, Item{Node: node, Bytes: max(0, c.start-f.span.top), Count: 1})
			if t.count > 2 {
				c.items.prepend(&r.tree, Item{Node: node, Bytes: t.gap, Count: t.count - 2})
			}
			c.start = f.span.base - (t.count-2)*period
			f.span = span{c.start - period, c.start - t.gap}
		}
		r.attach(f.span, o, node)
	}
	if r.spare = append(r.spare, t); r.tree.full() {
		r.coarsen()
	}
}

// Rewinding reports whether the backward sweep has got to steps of a loop that have yet to be taped.
func (r *Recorder) Rewinding() bool {
	f := r.within()
	return f != nil && f.taped.untaped > 0
}

// Retaped follows the taping of so many of those.
func (r *Recorder) Retaped(steps int) { r.within().taped.untaped -= steps }

// copyStretches adds those of an iteration that has been copied.
func (r *Recorder) copyStretches(rep *repeats) {
	first := len(r.stretches)
	for first > 0 && r.stretches[first-1].level >= rep.floor() {
		first--
	}
	more := len(r.stretches) - first
	for _, s := range slices.Clone(r.stretches[first:]) {
		s.span, s.stretches = span{s.span.base + rep.size, s.span.top + rep.size}, s.stretches+more
		s.level, s.inside = s.level+len(rep.originals), s.inside+len(rep.originals)
		r.stretches = append(r.stretches, s)
	}
	// A copy has no forward sweep, but a checkpoint in place of a stretch would have, with the same inner round trips.
	from, own := len(r.chains), 0
	if len(r.frames) > 1 {
		own = r.frames[len(r.frames)-2].chains
	}
	for more > 0 && from > own && r.chains[from-1].open > rep.floor() {
		from--
	}
	for _, c := range slices.Clone(r.chains[from:]) {
		if c.open < rep.open {
			c.open, c.start, c.items = c.open+len(rep.originals), c.start+rep.size, c.items.clone()
			r.chains = append(r.chains, c)
		}
	}
}
