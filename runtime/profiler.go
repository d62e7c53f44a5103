package ad

import (
	"slices"
	"sync"
	"time"

	"github.com/adprof/adprof/runtime/internal/fold"
	"github.com/adprof/adprof/runtime/internal/tree"
)

// A profiler measures the round trips on one tape.
type profiler struct {
	fold    fold.Fold
	tree    tree.Recorder
	phase   phase
	site    *Site // of the phase
	start   int64 // of the phase
	size    int64 // at SNPRead
	replays []openReplay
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
type phase string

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

// A cost is the time that a site has spent on snapshots and untaped runs.
type cost struct {
	calls, time int64
	loop        *loopCost
}

var (
	epoch = time.Now()
	now   = func() int64 { return int64(time.Since(epoch)) }

	// clockCost is what one reading adds to the interval that it ends. Counting it
	// would promise a gain from inhibiting even a call that does nothing.
	clockCost = sync.OnceValue(func() int64 {
		gaps := make([]int64, 101)
		for i := range gaps {
			start := now()
			gaps[i] = now() - start
		}
		slices.Sort(gaps)
		return gaps[len(gaps)/2]
	})
)

// charge adds the time since start to a site's cost.
func (p *profiler) charge(site *Site, start int64) {
	elapsed := now() - start
	p.cost(site).time += elapsed - clockCost()
	p.own.ns += 2 * clockCost()
}

func (p *profiler) cost(site *Site) *cost {
	i := process.number(site)
	for len(p.costs) <= i {
		p.costs = append(p.costs, cost{})
	}
	return &p.costs[i]
}

func (p *profiler) idle() bool { return p.phase == "" && p.tree.Idle() }

// replay returns the innermost open replay, or nil.
func (p *profiler) replay() *openReplay {
	if len(p.replays) == 0 {
		return nil
	}
	return &p.replays[len(p.replays)-1]
}

// noteSizes passes on the sizes since the last callback, and returns the present one.
func (t *Tape) noteSizes() int64 {
	size := t.Len()
	t.profiler.fold.Reached(max(t.recent, size))
	t.profiler.tree.Reached(max(t.recent, size))
	t.recent = 0
	return size
}

// notePop is told of the first pop after any push. That is the turn of a joint
// callee, which has no Turn callback.
func (t *Tape) notePop() {
	p := t.profiler
	p.popped = true
	if r := p.replay(); r != nil && r.site.Joint && !r.turned && p.phase == "" {
		t.noteTurn()
	}
}

func (t *Tape) noteTurn() {
	p, r := t.profiler, t.profiler.replay()
	if r.extra && !r.turned {
		p.charge(r.site, r.start)
	}
	r.turned = true
	size := t.noteSizes()
	p.tree.Turn(size)
	if !r.isLoop() {
		p.fold.Turn(size)
	}
}

// endReplay closes the innermost replay.
func (t *Tape) endReplay() {
	p, r := t.profiler, t.profiler.replay()
	t.noteSizes()
	if r.isLoop() {
		p.tree.End() // The first step ends with its loop.
	} else if !p.fold.EndReverse() {
		fail(r.site, "unbalanced callbacks: a checkpoint inside %s was never reversed", r.site.Callee)
	}
	p.tree.End()
	p.replays = p.replays[:len(p.replays)-1]
}

func (r *openReplay) isLoop() bool { return r.region != nil && r.region.isLoop() }

// endRegions closes the replays of regions that have nothing left on the tape,
// once it holds the given bytes of the sweeps' own. Nothing tells when that
// happens, so it is called before whatever must not seem to be inside them.
func (t *Tape) endRegions(pushed int64) {
	for r := t.profiler.replay(); r != nil; r = t.profiler.replay() {
		if r.region == nil || !r.turned || r.step > 0 || pushed > r.pushed || t.checkpoints.records.n > r.records {
			return
		}
		t.endReplay()
	}
}
