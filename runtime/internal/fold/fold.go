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

// BeginReverse starts the replay of the latest open checkpoint, whose snapshot has just been popped.
func (f *Fold) BeginReverse(site int, snapshot, size int64) {
	f.open--
	f.replays = append(f.replays, replay{site: site, snapshot: snapshot, base: size, turn: size, open: f.open})
	f.begin(-1)
	f.Reached(size)
}

// Turn notes the end of the replay's forward sweep.
func (f *Fold) Turn(size int64) {
	r := &f.replays[len(f.replays)-1]
	r.turn, r.taped = size, f.open
}

// EndReverse folds the finished replay into the rest of the enclosing sweep.
// It reports false if the replay left a checkpoint open.
func (f *Fold) EndReverse() bool {
	r := f.replays[len(f.replays)-1]
	if f.open != r.open {
		return false
	}
	f.replays = f.replays[:len(f.replays)-1]

	growth := r.turn - r.base - r.snapshot
	f.periods[f.depth-2].shift(r.site, growth)
	f.end()
	if f.top().level == f.open+1 {
		f.end()
	}

	if len(f.replays) == 0 {
		f.turns = grown(f.turns, r.site)
		f.turns[r.site] += growth
	} else if outer := &f.replays[len(f.replays)-1]; outer.taped == f.open+1 {
		outer.taped--
		if outer.site == r.site {
			outer.turn += growth
		}
	}
	return true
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
	f.depth, f.open, f.replays = 0, 0, f.replays[:0]
	clear(f.turns)
}

// grown extends s with zeros until it has an element i.
func grown[T any](s []T, i int) []T {
	if i < len(s) {
		return s
	}
	return append(s, make([]T, i+1-len(s))...)
}
