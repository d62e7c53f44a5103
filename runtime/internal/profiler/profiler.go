// Package profiler measures the round trips on one tape. It times each site, and
// passes sizes on to packages fold and tree, which predict the peaks of other schedules.
package profiler

import (
	"github.com/adprof/adprof/runtime/internal/fold"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// A Gauge is a tape as its profiler sees it.
type Gauge interface {
	// Len returns all its bytes, and Size those that the sweeps have pushed.
	Len() int64
	Size() int64
	// Records returns the number of its snapshots.
	Records() uint
	// Residue measures what the stopwatches miss.
	Residue() Residue
	// Holdings returns the memory that it has allocated.
	Holdings() process.Holdings
}

// New returns a profiler for a tape.
func New(tape Gauge) *Profiler {
	ClockCost()
	return &Profiler{tape: tape, Fill: store.Meter{Now: Now}}
}

// Reached notes a size that the tape has had.
func (p *Profiler) Reached(size int64) { p.recent = max(p.recent, size) }

// A Profiler measures the round trips on one tape.
type Profiler struct {
	tape    Gauge
	recent  int64 // the tape's peak since the latest callback
	fold    fold.Fold
	tree    tree.Recorder
	phase   phase
	site    *process.Site // of the phase
	start   int64         // of the phase, or untimed
	watch   *stopwatch    // that the phase counts for
	size    int64         // at SNPRead
	replays []openReplay
	leaf    leaf
	regions int          // how many of those are of fragments
	costs   []cost       // by site number
	dead    []deadSample // likewise
	loops   []*LoopCost
	deltas  []fold.Delta
	own     overhead
	paused  int64 // the time that its clock has been stopped for
	copies  copies
	grown   int64 // the bytes by which inhibited calls have left more on the tape than their snapshots would
	used    bool  // it has finished a round trip

	// Fill has the time that the round trip has waited for fresh memory.
	Fill store.Meter

	entered   []string // the callees that Entering was given, at one size
	enteredAt int64

	state        roundTripState
	startTime    int64
	startSize    int64
	startRecords uint
	inner        int  // the marked round trips that are open inside it
	popped       bool // the round trip has reached its turn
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
	copying // of a fixed-point iteration
)

func (p phase) String() string {
	return [...]string{"", "SNPWrite", "BeginAdvance", "EndAdvance", "SNPRead", "BeginReverse", "Turn", "EndReverse", "Copied"}[p]
}

// An openReplay is a call or a fragment that is being reversed, or a block of steps that is being taped.
type openReplay struct {
	site   *process.Site
	turned bool
	marked bool // by Turn, which overrides the first pop
	extra  bool // its forward sweep counts as a cost, from start on
	start  int64
	top    int64 // the size of the tape with its snapshot

	// No callback ends the replay of a fragment. It is over once the tape is back to these.
	fragment bool
	pushed   int64
	records  uint
}

// A leaf is the latest replay, while there has been no event inside it but its turn.
// Most end like that, and then the fold and the tree are told of them in one short step.
type leaf struct {
	site            int // its number from 1, or 0 if there is no such replay
	base, top, turn int64
}

const unturned = -1

// unfold tells the fold and the tree of a replay that is not a leaf after all.
func (p *Profiler) unfold() {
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
func (p *Profiler) open() int { return p.fold.Open() - min(1, p.leaf.site) }

// A cost is the time that a site has spent on snapshots and untaped runs.
type cost struct {
	site  *process.Site
	calls int64
	// These are t1, t2, the putting back after a replay, and the extra forward sweeps in a fixed-point loop.
	advance, restore, putBack, extra stopwatch
	// written is the part of advance.sum that went into writing snapshots.
	written int64
	// shortened counts the replays that have adjoint-dead code.
	shortened int64
	// lengthens is the bytes that inhibiting it would add to the copies of fixed-point iterations.
	lengthens int64
	taped     tapedCost
	tapings   sampler
	loop      *LoopCost
	repeated  bool // the loop is in a fixed-point iteration
}

func (c *cost) time() int64 {
	return c.advance.total + c.restore.total + c.putBack.total + c.extra.total
}

// copying returns the part of its time that goes into snapshots.
func (c *cost) copying() int64 {
	share := float64(c.written) / float64(max(1, c.advance.sum))
	return int64(max(0, min(share, 1))*float64(c.advance.total)) + max(0, c.restore.total+c.putBack.total)
}

func (p *Profiler) cost(site *process.Site) *cost {
	if i := process.KnownNumber(site) - 1; uint(i) < uint(len(p.costs)) && p.costs[i].site != nil {
		return &p.costs[i]
	}
	return p.newCost(site)
}

func (p *Profiler) newCost(site *process.Site) *cost {
	i := process.Number(site)
	for len(p.costs) <= i {
		p.costs = append(p.costs, cost{})
	}
	p.costs[i].site = site
	return &p.costs[i]
}

func (p *Profiler) idle() bool { return p.phase == anyCallback && p.tree.Idle() }

// replay returns the innermost open replay, or nil.
func (p *Profiler) replay() *openReplay {
	if len(p.replays) == 0 {
		return nil
	}
	return &p.replays[len(p.replays)-1]
}

// noteSizes passes on the sizes since the last callback, and returns the present one.
func (p *Profiler) noteSizes() int64 {
	size := p.tape.Len()
	if p.leaf.site != 0 {
		p.unfold()
	}
	p.fold.Reached(max(p.recent, size))
	p.tree.Reached(max(p.recent, size))
	p.recent = 0
	return size
}

// FirstPop is told of the first pop after any push. That is the turn of a joint
// callee, which has no Turn callback.
func (p *Profiler) FirstPop() {
	if !p.popped && !p.used {
		resume := p.Pause()
		process.Survey(p.tape.Holdings)
		resume()
	}
	p.popped = true
	if r := p.replay(); r != nil && r.site.Joint && !r.turned && p.phase == anyCallback {
		p.noteTurn()
	}
}

func (p *Profiler) noteTurn() {
	r := p.replay()
	if r.extra && !r.turned {
		p.stop(&p.cost(r.site).extra, r.start)
	}
	if p.copies.open > 0 && !r.turned {
		p.cost(r.site).lengthens += p.tape.Len() - r.top
	}
	r.turned = true
	if l, size := &p.leaf, p.tape.Len(); l.site != 0 && l.turn == unturned && size >= max(p.recent, l.base) {
		l.turn, p.recent = size, 0
		return
	}
	size := p.noteSizes()
	p.tree.Turn(size)
	p.fold.Turn(size)
}

// endReplay closes the innermost replay.
func (p *Profiler) endReplay() {
	r := p.replay()
	if l := &p.leaf; l.site != 0 && l.turn >= max(p.recent, p.tape.Len()) {
		p.fold.Leaf(l.site-1, l.top-l.base, l.base, l.turn)
		p.tree.Leaf(l.site-1, l.base, l.top, l.turn)
		l.site, p.recent = 0, 0
	} else {
		p.noteSizes()
		if !p.fold.EndReverse() {
			process.Fail(r.site, "unbalanced callbacks: a checkpoint inside %s was never reversed", r.site.Callee)
		}
		p.tree.End()
	}
	if r.fragment {
		p.regions--
	}
	p.replays = p.replays[:len(p.replays)-1]
}

// EndRegions closes the replays of fragments, and the inhibited calls and steps, that have nothing left on the
// tape. Nothing tells when that happens, so it is called before whatever must not seem to be inside them.
func (p *Profiler) EndRegions() {
	if p.regions > 0 {
		p.endOpenRegions(p.tape.Size())
	}
	p.follow()
}

// endRegionsAtPop closes those of fragments before a pop, where only the snapshots show what is left.
func (p *Profiler) endRegionsAtPop() {
	if p.regions > 0 {
		p.endOpenRegions(0)
	}
}

func (p *Profiler) endOpenRegions(pushed int64) {
	for r := p.replay(); r != nil; r = p.replay() {
		if !r.fragment || !r.turned || pushed > r.pushed || p.tape.Records() > r.records {
			return
		}
		p.endReplay()
	}
}
