package adjoint

import (
	"maps"
	"slices"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A Lineage follows the memory that a fragment, or the steps of a loop, allocate
// and pass on. A step may run many times, and each run has memory of its own.
// It is nil for a region that hands out nothing.
type Lineage struct {
	exits  exits
	now    Generation
	unseen int                // how many at the end of now.live may be garbage
	starts map[int]Generation // by the first step of each barrier
	final  holders            // after the first pass
	held   holders
}

// A Generation is what the steps so far have allocated, in one of their runs, and still refer to.
type Generation struct {
	live  []allocation
	count int
}

// NewLineage takes the arguments of [Tape.FirstRun].
func (t *Tape) NewLineage(stores func(*mem.Memory), fields []string) *Lineage {
	if stores == nil {
		return nil
	}
	return &Lineage{exits: exitsOf(stores, fields), now: Generation{count: t.Allocations.count}, starts: map[int]Generation{}, held: holders{}}
}

// collect drops the garbage, and returns the rest.
func (l *Lineage) collect() []allocation {
	if l.unseen > 0 {
		l.now.live, l.unseen = slices.Clip(l.exits.reachable(l.now.live, nil)), 0
	}
	return l.now.live
}

// Save goes with the snapshot before a step.
func (l *Lineage) Save(step int) {
	if l != nil {
		l.collect()
		l.starts[step] = l.now
	}
}

// Rewind goes with the restoring of that snapshot.
func (l *Lineage) Rewind(t *Tape, step int) {
	if l == nil {
		return
	}
	// The repeats of a fixed-point loop come back to the snapshots of the first pass.
	if l.now, l.unseen = l.starts[step], 0; !t.repeating() {
		delete(l.starts, step)
	}
}

// BeginReversal precedes the first replay, of which a fixed-point loop has one in each repeat.
func (l *Lineage) BeginReversal() {
	if l != nil {
		l.held = maps.Clone(l.final)
	}
}

// watch runs a fragment or a step, and appends what it allocates to a list.
func (l *Lineage) watch(t *Tape, run func() bool, list []allocation) ([]allocation, bool) {
	log := &t.Allocations
	log.count = l.now.count
	start := log.watch()
	going := run()
	l.now.count = log.count
	return log.take(start, list), going
}

// Advance runs the forward sweep of a fragment or a step, with its pushes discarded.
func (l *Lineage) Advance(t *Tape, run func() bool) (going bool) {
	if l == nil {
		r := t.FirstRun(nil)
		going = run()
		r.End()
		return going
	}
	mark, before := t.beginUntaped(), len(l.now.live)
	l.now.live, going = l.watch(t, run, l.now.live)
	// A walk takes as long as the list is, so it waits until the list has doubled, or holds much more memory.
	if l.unseen += len(l.now.live) - before; 2*l.unseen > len(l.now.live)+16 || worthCollecting(l.now.live[max(before, len(l.now.live)-l.unseen):]) {
		l.collect()
	}
	t.endUntaped(mark)
	return going
}

// settle makes the present generation the one that holds the adjoints.
func (l *Lineage) settle(t *Tape, site *process.Site) {
	var old []shadow.Extent
	t.admit(site, l.collect())
	for _, a := range l.now.live {
		if from, ok := l.held[a.ordinal]; ok && from != a.Extent {
			t.succeed(site, from, a.Extent)
			old = append(old, from)
		}
		l.held[a.ordinal] = a.Extent
	}
	for _, e := range old {
		t.dropShadow(e)
	}
}

// EndUntaped follows the untaped part of the first pass.
func (l *Lineage) EndUntaped(t *Tape, site *process.Site) {
	if l == nil {
		return
	}
	if !t.Discarding() {
		l.settle(t, site)
		l.final = l.held
	}
	l.Pass(t)
}

// Pass gives the present generation to the run around the region.
func (l *Lineage) Pass(t *Tape) {
	if l != nil {
		t.Allocations.count = l.now.count
		t.Allocations.pass(l.now.live)
	}
}

// Present returns the generation for Resume, with which a fixed-point loop undoes steps.
func (l *Lineage) Present() (g Generation) {
	if l != nil {
		g = l.now
	}
	return g
}

// Resume goes back to an earlier generation.
func (l *Lineage) Resume(g Generation) {
	if l != nil {
		l.now, l.unseen = Generation{slices.Clip(g.live), g.count}, len(g.live)
	}
}

// Replay tapes a fragment or a step.
func (l *Lineage) Replay(t *Tape, site *process.Site, run func() bool) bool {
	if l == nil {
		return run()
	}
	l.settle(t, site)
	first := l.now.count
	made, going := l.watch(t, run, nil)
	t.inherit(site, l.held, first, made)
	return going
}
