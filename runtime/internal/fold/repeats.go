package fold

// repeats are those of one fixed-point loop. The checkpoints of its taped
// iteration are never replayed, so their effects are learnt from their copies.
type repeats struct {
	open      int // the checkpoints open before each copy
	left      int // the copies that are yet to be replayed
	size      int64
	begun     bool
	again     bool // storing everything would not run a forward sweep for this repeat
	originals []outcome
}

// BeginRepeats starts on a taped iteration of some size, which holds the latest open checkpoints.
func (f *Fold) BeginRepeats(checkpoints int, size int64) {
	rep := repeats{open: f.open, size: size, originals: make([]outcome, checkpoints)}
	if outer := f.copying(f.open - 1); outer != nil {
		rep.again = outer.again
	}
	f.repeats = append(f.repeats, rep)
}

// Repeat opens a copy of the iteration, on a tape of the given size.
func (f *Fold) Repeat(size int64) {
	rep := &f.repeats[len(f.repeats)-1]
	rep.left, rep.again, rep.begun = len(rep.originals), rep.again || rep.begun, true
	for range rep.left {
		f.Write(size)
	}
}

// EndRepeats drops the iteration.
func (f *Fold) EndRepeats() {
	originals := f.repeats[len(f.repeats)-1].originals
	f.repeats = f.repeats[:len(f.repeats)-1]
	for i := len(originals) - 1; i >= 0; i-- {
		o := originals[i]
		r := f.start(o.site, o.base)
		if !r.moves {
			f.top().entry(o.site).peak = o.base + o.forward
		}
		f.finish(&r, o)
	}
}

// copying returns the repeats whose next copy is the checkpoint with so many below it, or nil.
func (f *Fold) copying(below int) *repeats {
	if last := len(f.repeats) - 1; last >= 0 && f.repeats[last].left > 0 && below == f.repeats[last].open+f.repeats[last].left-1 {
		return &f.repeats[last]
	}
	return nil
}

// A forwardPeak is the peak of a stretch of a forward sweep, above some open checkpoints.
type forwardPeak struct {
	open int
	size int64
}

// detach takes the forward sweep of a replay out of its site's figures. Were
// the site inhibited, that sweep would run once, where the original lies, and
// so lower on the tape than the copy.
func (f *Fold) detach(r *replay, turn int64) {
	r.forward = r.forward[:0]
	for i := r.period; i < f.depth; i++ {
		e := f.periods[i].entry(r.site)
		peak, rest := forwardPeak{f.open, max(e.peak, turn)}, turn
		if i+1 < f.depth {
			peak, rest = forwardPeak{f.periods[i+1].level - 1, e.peak}, r.base
		}
		r.forward, e.peak = append(r.forward, peak), rest
	}
}

// forwardAbove merges the stretches of r's forward sweep that have at least so
// many checkpoints below them, and returns the one that is left.
func (r *replay) forwardAbove(open int) *forwardPeak {
	merged := forwardPeak{open: open}
	for last := len(r.forward) - 1; last >= 0 && r.forward[last].open >= open; last-- {
		merged.size, r.forward = max(merged.size, r.forward[last].size), r.forward[:last]
	}
	r.forward = append(r.forward, merged)
	return &r.forward[len(r.forward)-1]
}
