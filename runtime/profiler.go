package ad

import (
	"github.com/adprof/adprof/runtime/internal/fold"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// A profiler measures the round trips on one tape.
type profiler struct {
	fold    fold.Fold
	tree    tree.Recorder
	phase   phase
	site    *Site      // of the phase
	start   int64      // of the phase, or untimed
	watch   *stopwatch // that the phase counts for
	size    int64      // at SNPRead
	replays []openReplay
	leaf    leaf
	regions int    // how many of those are of regions
	costs   []cost // by site number
	loops   []*loopCost
	dry     Memory // see snapshotSize
	deltas  []fold.Delta
	own     overhead

	trip        tripState
	tripStart   int64
	tripSize    int64
	tripRecords uint
	popped      bool // the round trip has reached its turn
}

// A phase is the callback that must come next, if only one may.
type phase uint8

const (
	anyCallback phase = iota
	snpWrite
	beginAdvance
	endAdvance
	snpRead
	beginReverse
	turn
	endReverse
)

func (p phase) String() string {
	return [...]string{"", "SNPWrite", "BeginAdvance", "EndAdvance", "SNPRead", "BeginReverse", "Turn", "EndReverse"}[p]
}

// An openReplay is a call, a fragment or a binomial loop that is being reversed.
type openReplay struct {
	site   *Site
	turned bool
	marked bool // by Turn, which overrides the first pop
	extra  bool // its forward sweep counts as a cost, from start on
	start  int64

	// No callback ends the replay of a region. It is over once the tape is back
	// to these, and a loop is at its first step.
	region  *region
	pushed  int64
	records uint
	step    int
}

// A leaf is the latest replay, while there has been no event inside it but its turn.
// Most end like that, and then the fold and the tree are told of them in one short step.
type leaf struct {
	site            int // its number from 1, or 0 if there is no such replay
	base, top, turn int64
}

const unturned = -1

// unfold tells the fold and the tree of a replay that is not a leaf after all.
func (p *profiler) unfold() {
	l := p.leaf
	p.leaf.site = 0
	p.fold.BeginReverse(l.site-1, l.top-l.base, l.base)
	p.tree.Reverse(tree.Node{Kind: tree.Call, Site: l.site - 1, Snapshot: max(0, l.top-l.base)}, l.base, l.top)
	if l.turn != unturned {
		p.fold.Reached(l.turn)
		p.tree.Turn(l.turn)
		p.fold.Turn(l.turn)
	}
}

// open returns the number of checkpoints that wait for their replay.
func (p *profiler) open() int { return p.fold.Open() - min(1, p.leaf.site) }

// A cost is the time that a site has spent on snapshots and untaped runs.
type cost struct {
	calls int64
	// These are t1, t2, the putting back after a replay, and the extra forward sweeps in a fixed-point loop.
	advance, restore, putBack, extra stopwatch
	loop                             *loopCost
}

func (c *cost) time() int64 {
	return c.advance.total + c.restore.total + c.putBack.total + c.extra.total
}

func (p *profiler) cost(site *Site) *cost {
	if i := int(site.number.Load()) - 1; uint(i) < uint(len(p.costs)) {
		return &p.costs[i]
	}
	return p.newCost(site)
}

func (p *profiler) newCost(site *Site) *cost {
	i := process.number(site)
	for len(p.costs) <= i {
		p.costs = append(p.costs, cost{})
	}
	return &p.costs[i]
}

func (p *profiler) idle() bool { return p.phase == anyCallback && p.tree.Idle() }

// replay returns the innermost open replay, or nil.
func (p *profiler) replay() *openReplay {
	if len(p.replays) == 0 {
		return nil
	}
	return &p.replays[len(p.replays)-1]
}

// noteSizes passes on the sizes since the last callback, and returns the present one.
func (t *Tape) noteSizes() int64 {
	p, size := t.profiler, t.Len()
	if p.leaf.site != 0 {
		p.unfold()
	}
	p.fold.Reached(max(t.recent, size))
	p.tree.Reached(max(t.recent, size))
	t.recent = 0
	return size
}

// notePop is told of the first pop after any push. That is the turn of a joint
// callee, which has no Turn callback.
func (t *Tape) notePop() {
	p := t.profiler
	p.popped = true
	if r := p.replay(); r != nil && r.site.Joint && !r.turned && p.phase == anyCallback {
		t.noteTurn()
	}
}

func (t *Tape) noteTurn() {
	p, r := t.profiler, t.profiler.replay()
	if r.extra && !r.turned {
		p.stop(&p.cost(r.site).extra, r.start)
	}
	r.turned = true
	if l, size := &p.leaf, t.Len(); l.site != 0 && l.turn == unturned && size >= max(t.recent, l.base) {
		l.turn, t.recent = size, 0
		return
	}
	size := t.noteSizes()
	p.tree.Turn(size)
	if !r.isLoop() {
		p.fold.Turn(size)
	}
}

// endReplay closes the innermost replay.
func (t *Tape) endReplay() {
	p, r := t.profiler, t.profiler.replay()
	if l := &p.leaf; l.site != 0 && l.turn >= max(t.recent, t.Len()) {
		p.fold.Leaf(l.site-1, l.top-l.base, l.base, l.turn)
		p.tree.Leaf(l.site-1, l.base, l.top, l.turn)
		l.site, t.recent = 0, 0
	} else {
		t.noteSizes()
		if r.isLoop() {
			p.tree.End() // The first step ends with its loop.
		} else if !p.fold.EndReverse() {
			fail(r.site, "unbalanced callbacks: a checkpoint inside %s was never reversed", r.site.Callee)
		}
		p.tree.End()
	}
	if r.region != nil {
		p.regions--
	}
	p.replays = p.replays[:len(p.replays)-1]
}

func (r *openReplay) isLoop() bool { return r.region != nil && r.region.isLoop() }

// endRegions closes the replays of regions that have nothing left on the tape,
// once it holds the given bytes of the sweeps' own. Nothing tells when that
// happens, so it is called before whatever must not seem to be inside them.
func (t *Tape) endRegions(pushed int64) {
	if t.profiler.regions > 0 {
		t.endOpenRegions(pushed)
	}
}

func (t *Tape) endOpenRegions(pushed int64) {
	for r := t.profiler.replay(); r != nil; r = t.profiler.replay() {
		if r.region == nil || !r.turned || r.step > 0 || pushed > r.pushed || t.checkpoints.records.n > r.records {
			return
		}
		t.endReplay()
	}
}
