// Package fold computes, during one round trip, what the peak tape size would
// be if any one site were inhibited. docs/cost-model.md derives the rules.
//
// Sites are numbered from 0 and sizes are absolute. The work for one checkpoint
// grows with the number of sites inside it, not with the number in the program.
package fold

// A Fold follows the checkpoints of one round trip. The zero value is ready.
type Fold struct {
	periods []*period // a stack, of which only the first depth are in use
	depth   int
	replays []replay
	repeats []repeats
	open    int     // checkpoints that are written and not yet replayed
	turns   []int64 // by site, the change in size at the outermost turn
}

// A replay is a checkpoint between BeginReverse and EndReverse.
type replay struct {
	site     int
	snapshot int64
	base     int64 // the size once the snapshot is popped
	turn     int64 // the size at the turn, were the site inhibited in the callee too
	taped    int   // checkpoints up to this count were open at the turn
	open     int   // Fold.open at BeginReverse
	period   int   // the position of the period that it began

	// The rest matters only within the repeats of a fixed-point loop.
	copied  bool // it is a copy of a checkpoint in the taped iteration
	moves   bool // inhibiting the site would move its forward sweep to an original
	forward []forwardPeak
}

// An outcome is what a replay has shown of inhibiting its site.
type outcome struct {
	site    int
	base    int64
	growth  int64 // of the tape above the checkpoint
	forward int64 // the peak of the forward sweep above base, if that moves
}

func (f *Fold) top() *period {
	if f.depth == 0 {
		f.begin(0)
	}
	return f.periods[f.depth-1]
}

func (f *Fold) begin(level int) {
	if f.depth == len(f.periods) {
		f.periods = append(f.periods, new(period))
	}
	f.periods[f.depth].reset(level)
	f.depth++
}

// end merges the top period into the one before it.
func (f *Fold) end() {
	f.depth--
	f.periods[f.depth-1].absorb(f.periods[f.depth])
}

// Reached notes a size that the tape has had since the previous event.
func (f *Fold) Reached(size int64) { f.top().reached(size) }

// Write opens a checkpoint on a tape of the given size.
func (f *Fold) Write(size int64) {
	f.open++
	// A forward sweep mostly just grows the tape, and then its past cannot hold
	// the peak. Only after a pop or an inner round trip must the past be kept
	// apart, since inhibiting this site would not shift it.
	if p := f.top(); p.peak > size || len(p.entries) > 0 {
		f.begin(f.open)
	}
}

// Extra reports whether replaying the latest open checkpoint takes an extra forward
// sweep, which a fixed-point loop runs only because the site is active.
func (f *Fold) Extra() bool {
	rep := f.copying(f.open - 1)
	return rep != nil && rep.again
}

// BeginReverse starts the replay of the latest open checkpoint, whose snapshot has just been popped.
func (f *Fold) BeginReverse(site int, snapshot, size int64) {
	r := f.start(site, size)
	r.snapshot = snapshot
	f.replays = append(f.replays, r)
}

func (f *Fold) start(site int, size int64) replay {
	r := replay{site: site, base: size, turn: size, open: f.open - 1, period: f.depth}
	r.copied, r.moves = f.take(site)
	f.begin(-1)
	f.Reached(size)
	return r
}

// take closes the latest open checkpoint. See replay for its results.
func (f *Fold) take(site int) (copied, moves bool) {
	f.open--
	if rep := f.copying(f.open); rep != nil {
		rep.left--
		return true, true
	}
	outer := f.taper()
	return false, outer != nil && outer.moves && outer.site == site
}

// Leaf stands for BeginReverse, Turn and EndReverse of a call with nothing inside it, whose largest size is that at its turn.
func (f *Fold) Leaf(site int, snapshot, base, turn int64) {
	copied, moves := f.take(site)
	o, p := outcome{site: site, base: base, growth: turn - base - snapshot}, f.top()
	if moves {
		o.forward = turn - base
	}
	p.shift(site, o.growth)
	p.reached(turn)
	f.pass(o, copied, moves)
}

// taper returns the replay that had the checkpoint being reversed open at its turn, or nil.
func (f *Fold) taper() *replay {
	if last := len(f.replays) - 1; last >= 0 && f.replays[last].taped == f.open+1 {
		return &f.replays[last]
	}
	return nil
}

// Turn notes the end of the replay's forward sweep.
func (f *Fold) Turn(size int64) {
	r := &f.replays[len(f.replays)-1]
	r.turn, r.taped = size, f.open
	if r.moves {
		f.detach(r, size)
	}
}

// EndReverse folds the finished replay into the rest of the enclosing sweep.
// It reports false if the replay left a checkpoint open.
func (f *Fold) EndReverse() bool {
	r := f.replays[len(f.replays)-1]
	if f.open != r.open {
		return false
	}
	f.replays = f.replays[:len(f.replays)-1]
	o := outcome{site: r.site, base: r.base, growth: r.turn - r.base - r.snapshot}
	if r.moves {
		o.forward = max(0, r.forwardAbove(0).size-r.base)
	}
	f.finish(&r, o)
	return true
}

func (f *Fold) finish(r *replay, o outcome) {
	f.periods[f.depth-2].shift(o.site, o.growth)
	f.end()
	f.pass(o, r.copied, r.moves)
}

// pass hands the outcome of a replay on to what encloses it.
func (f *Fold) pass(o outcome, copied, moves bool) {
	if f.top().level == f.open+1 {
		f.end()
	}

	switch outer := f.taper(); {
	case copied:
		rep := &f.repeats[len(f.repeats)-1]
		o.base -= rep.size
		rep.originals[rep.left] = o
	case len(f.replays) == 0:
		f.turns = grown(f.turns, o.site)
		f.turns[o.site] += o.growth
	case outer != nil:
		outer.taped--
		if outer.site == o.site {
			outer.turn += o.growth
		}
		if moves {
			above := outer.forwardAbove(f.open + 1)
			*above = forwardPeak{f.open, max(above.size+o.growth, o.base+o.forward)}
		}
	}
}

// Open returns the number of checkpoints that wait for their replay.
func (f *Fold) Open() int { return f.open }

// A Delta is what inhibiting one site would change.
type Delta struct {
	Site       int
	Peak, Turn int64
}

// Finish returns the peak, appends a Delta for each site met, and resets f.
// No checkpoint may be open.
func (f *Fold) Finish(deltas []Delta) (int64, []Delta) {
	p := f.top()
	p.settle()
	for _, e := range p.entries {
		f.turns = grown(f.turns, e.site)
		deltas = append(deltas, Delta{e.site, e.peak - p.peak, f.turns[e.site]})
	}
	f.Reset()
	return p.peak, deltas
}

// Reset forgets the round trip so far.
func (f *Fold) Reset() {
	f.depth, f.open, f.replays, f.repeats = 0, 0, f.replays[:0], nil
	clear(f.turns)
}

// grown extends s with zeros until it has an element i.
func grown[T any](s []T, i int) []T {
	if i < len(s) {
		return s
	}
	return append(s, make([]T, i+1-len(s))...)
}
