package ad

import (
	"slices"
	"sync"
	"time"

	"github.com/adprof/adprof/runtime/internal/fold"
)

// The callbacks of a profiling build come in this order:
//
//	forward:   SNPWrite · push snapshot · BeginAdvance · primal · EndAdvance
//	backward:  SNPRead · pop snapshot · BeginReverse · forward sweep · Turn · backward sweep · EndReverse

// A profiler measures the round trips on one tape.
type profiler struct {
	fold    fold.Fold
	phase   phase
	site    *Site // of the phase
	start   int64 // of the phase
	size    int64 // at SNPRead
	replays []openReplay
	costs   []cost // by site number
	deltas  []fold.Delta

	trip      tripState
	tripStart int64
	tripSize  int64
	popped    bool // the round trip has reached its turn
}

// A phase is the callback that must come next, if only one may.
type phase string

type openReplay struct {
	site   *Site
	turned bool
	marked bool // by Turn, which overrides the first pop
}

// A cost is the time that a site has spent on snapshots and untaped runs.
type cost struct{ calls, time int64 }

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
}

func (p *profiler) cost(site *Site) *cost {
	i := process.number(site)
	for len(p.costs) <= i {
		p.costs = append(p.costs, cost{})
	}
	return &p.costs[i]
}

func (p *profiler) idle() bool { return p.phase == "" && len(p.replays) == 0 && p.fold.Open() == 0 }

// popping is told of the first pop after any push. That is the turn of a joint
// callee, which has no Turn callback.
func (p *profiler) popping(size int64) {
	p.popped = true
	if last := len(p.replays) - 1; last >= 0 && !p.replays[last].turned && p.phase == "" {
		p.turn(size)
	}
}

func (p *profiler) turn(size int64) {
	p.replays[len(p.replays)-1].turned = true
	p.fold.Turn(size)
}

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

// noteSizes passes the sizes since the last callback to the fold, and returns the present one.
func (t *Tape) noteSizes() int64 {
	size := t.Len()
	t.profiler.fold.Reached(max(t.recent, size))
	t.recent = 0
	return size
}

// SNPWrite precedes a snapshot. It is for generated code.
func (t *Tape) SNPWrite(site *Site) {
	t.openTrip()
	p := t.expect(site, "SNPWrite", "", "BeginAdvance")
	p.fold.Write(t.noteSizes())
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
	t.beforePop()
	p := t.expect(site, "SNPRead", "", "BeginReverse")
	p.size = t.noteSizes()
	p.start = now()
}

// BeginReverse precedes a replay. It is for generated code.
func (t *Tape) BeginReverse(site *Site) {
	p := t.expect(site, "BeginReverse", "BeginReverse", "")
	p.charge(site, p.start)
	p.cost(site).calls++
	size := t.Len()
	t.recent = 0
	p.fold.BeginReverse(process.number(site), p.size-size, size)
	p.replays = append(p.replays, openReplay{site: site})
}

// Turn marks where a forward sweep ends and its backward sweep begins. adprof
// takes that to be the first pop, so a function that holds both sweeps needs
// Turn only if its forward sweep pops too.
func (t *Tape) Turn() {
	p := t.profiler
	if p == nil || len(p.replays) == 0 {
		return
	}
	// In a split replay this is the turn of some inner round trip, and TurnAt marks the real one.
	if r := &p.replays[len(p.replays)-1]; r.site.Joint && !r.marked {
		r.marked = true
		p.turn(t.Len())
	}
}

// TurnAt follows the forward sweep of a replay. It is for generated code.
func (t *Tape) TurnAt(site *Site) { t.replaying(site, "Turn").turn(t.Len()) }

// replaying checks that site is the innermost one being replayed.
func (t *Tape) replaying(site *Site, callback phase) *profiler {
	p := t.expect(site, callback, "", "")
	if len(p.replays) == 0 || p.replays[len(p.replays)-1].site != site {
		fail(site, "unbalanced callbacks: %s comes with no BeginReverse", callback)
	}
	return p
}

// EndReverse follows the backward sweep of a replay. A nil site, which stands
// for an inhibited call, is ignored. It is for generated code.
func (t *Tape) EndReverse(site *Site) {
	if site == nil {
		return
	}
	p := t.replaying(site, "EndReverse")
	t.noteSizes()
	if !p.fold.EndReverse() {
		fail(site, "unbalanced callbacks: a checkpoint inside %s was never reversed", site.Callee)
	}
	p.replays = p.replays[:len(p.replays)-1]
	t.afterPop(0)
}
