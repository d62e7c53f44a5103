package tape

import (
	"cmp"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// checkpoints is the part of a tape that holds snapshots. It is a stack of its
// own, so that a checkpoint never gets between a sweep's push and its pop.
type checkpoints struct {
	records   store.Stack[record]
	barriers  store.Stack[barrier] // one for each record of a region
	snapshots mem.Memory
	// inhibited counts the inhibited calls since the top record that are not yet
	// reversed. It is the run-length code of their tags, so they take no room.
	inhibited int
	tail      bool // see InTail
	reversing *process.Site
	crossed   *process.Site // the region that was replayed last
	filling   *process.Site // whose memory is being listed

	// aside holds what a replay disturbs, from Restore to PutBack. It is not tape.
	aside    mem.Memory
	asideLow store.Stack[uint]
	runs     store.Stack[*watch.Observation] // the first runs that --verify has watched
}

// A record is the tag of one snapshot.
type record struct {
	site      *process.Site
	replay    func(*Tape) // nil, unless it is a call's
	pushed    int64       // the size of the sweeps' own stack at the call
	inhibited int
	places    uint // how many places the snapshots held before this one
}

const recordSize, barrierSize = int64(unsafe.Sizeof(record{})), int64(unsafe.Sizeof(barrier{}))

func (c *checkpoints) size() int64 {
	return c.snapshots.Bytes() + int64(c.records.N)*recordSize + int64(c.barriers.N)*barrierSize
}

// Checkpoint tags a checkpointed call and returns its snapshot, to be filled
// before the primal runs. The backward call that undoes it will run replay.
func (t *Tape) Checkpoint(site *process.Site, replay func(*Tape)) *mem.Memory {
	t.beforePush()
	c := &t.checkpoints
	r := c.records.Grow()
	r.site, r.replay, r.pushed, r.inhibited, r.places = site, replay, t.Size(), c.inhibited, c.snapshots.Count()
	c.inhibited, c.filling = 0, site
	c.snapshots.BeginList()
	return &c.snapshots
}

// SavesAll reports whether the latest snapshot must hold all that its callee reads,
// because adprof has not seen this round trip or its memory overlaps in a way
// that the source does not show.
func (t *Tape) SavesAll() bool { return t.analysed != t.checkpoints.filling.Module }

// PushArg adds an argument to the latest snapshot, before its memory.
func PushArg[T any](t *Tape, v T) {
	switch s := &t.checkpoints.snapshots.Store; any((*T)(nil)).(type) {
	case *float64, *int:
		store.WriteAt(s.ClaimWord(), v)
	default:
		store.Put(s, v)
	}
}

// PopArg pops what PushArg pushed, after Restore.
func PopArg[T any](t *Tape) T {
	switch s := &t.checkpoints.snapshots.Store; any((*T)(nil)).(type) {
	case *float64, *int:
		return store.ReadAt[T](s.ReleaseWord())
	default:
		v, _ := store.Get[T](s)
		return v
	}
}

// Inhibited tags a forward sweep that has just returned, where the backward
// call that undoes it may also undo checkpointed calls.
func (t *Tape) Inhibited() { t.checkpoints.inhibited++ }

// ShareCopying lets large snapshots be copied on several cores, for a gradient that uses those anyway.
func (t *Tape) ShareCopying() { t.checkpoints.snapshots.Parallel = true }

// InTail reports whether the forward sweep is in the last steps of a loop, in which sites are inhibited.
func (t *Tape) InTail() bool { return t.checkpoints.tail }

// SetTail says whether it is.
func (t *Tape) SetTail(in bool) { t.checkpoints.tail = in }

// AddToSnapshot adds a copy to the latest snapshot.
func (t *Tape) AddToSnapshot(r mem.Restorer) {
	t.beforePush()
	t.checkpoints.snapshots.HoldCopy(r)
}

// Records returns the number of snapshots.
func (t *Tape) Records() uint { return t.checkpoints.records.N }

// Record returns the site of the i'th snapshot from the bottom, and the size of the sweeps' own stack when it was taken.
func (t *Tape) Record(i uint) (site *process.Site, pushed int64) {
	r := t.checkpoints.records.At(i)
	return r.site, r.pushed
}

// Tags returns the number of inhibited calls above the latest snapshot that are yet to be reversed.
func (t *Tape) Tags() int { return t.checkpoints.inhibited }

// Reversing returns the innermost call that is being reversed, or nil.
func (t *Tape) Reversing() *process.Site { return t.checkpoints.reversing }

// WatchCall watches one run of a callee, and keeps what it saw of a first run for the replay.
func (t *Tape) WatchCall(site *process.Site, replay bool, inputs, outputs func(*mem.Memory), fields ...string) func(reached func(*mem.Memory), results ...any) {
	return watch.Call(&t.checkpoints.runs, site, replay, inputs, outputs, fields...)
}

// A Reversal is a backward call in progress.
type Reversal struct {
	t       *Tape // nil if the call was inhibited
	outer   *process.Site
	pushed  int64
	records uint
}

// Replay precedes a backward call. If the forward call that it undoes was
// checkpointed, Replay tapes that call now.
func (t *Tape) Replay(callee string) Reversal {
	c := &t.checkpoints
	for c.inhibited == 0 && c.barred() {
		t.runInto()
	}
	if c.inhibited > 0 {
		c.inhibited--
		t.Entering(callee)
		return Reversal{}
	}
	if c.records.N == 0 {
		process.Fail(cmp.Or(c.reversing, c.crossed), "unbalanced tape: a backward call of %s has no forward call to undo", callee)
	}
	top := c.records.Top()
	site, pushed := top.site, top.pushed
	if site.Callee != callee || top.replay == nil {
		process.Fail(site, "unbalanced tape: this call is the next to undo, but the backward sweep calls %s", callee)
	}
	r := Reversal{t, c.reversing, t.Size(), c.records.N - 1}
	c.reversing = site
	top.replay(t)
	// A caller may pop early around a callee that pushes nothing, and only then.
	if r.pushed != pushed && t.Size() != r.pushed {
		process.Fail(site, "unbalanced tape: it held %d bytes at this call, and %d when the backward sweep came back to it", pushed, r.pushed)
	}
	return r
}

// End follows the backward call. It returns the site that was replayed, or nil.
func (r Reversal) End() *process.Site {
	if r.t == nil {
		return nil
	}
	c := &r.t.checkpoints
	site := c.reversing
	if c.records.N > r.records || r.t.Size() != r.pushed {
		r.settle(site)
	}
	c.reversing = r.outer
	return site
}

// settle takes off the tape the regions that pushed nothing. Anything else that is left is a fault.
func (r Reversal) settle(site *process.Site) {
	region := r.t.Drain(r.records)
	if left := r.t.Size() - r.pushed; left > 0 {
		process.Fail(cmp.Or(region, site), "unbalanced tape: the backward sweep of %s pops %d bytes fewer than its forward sweep pushed", site.Callee, left)
	} else if left < 0 {
		process.Fail(site, "unbalanced tape: the backward sweep of %s pops %d bytes more than its forward sweep pushed", site.Callee, -left)
	}
	if records := &r.t.checkpoints.records; records.N > r.records {
		process.Fail(records.Top().site, "unbalanced tape: the backward sweep of %s does not undo this call", site.Callee)
	}
}

// Restore pops the latest snapshot into the places it came from. With undo, it
// first sets their present values aside, and returns the list, to which the
// caller adds whatever else the replay writes.
func (t *Tape) Restore(undo bool) *mem.Memory { return t.restore(undo, nil) }

// RestoreWith is Restore with a list of the caller's for the present values, or nil.
func (t *Tape) RestoreWith(aside *mem.Memory) { t.restore(false, aside) }

func (t *Tape) restore(undo bool, aside *mem.Memory) *mem.Memory {
	t.BeforePop()
	places := t.checkpoints.dropRecord()
	if undo {
		aside = t.SetAside()
	}
	if places > 0 {
		t.checkpoints.snapshots.Restore(places, aside)
	}
	return aside
}

// dropRecord pops the top record, and returns the number of places in its snapshot.
func (c *checkpoints) dropRecord() (places uint) {
	r := c.records.Top()
	c.inhibited, places = r.inhibited, c.snapshots.Count()-r.places
	c.records.Drop(1)
	return places
}

// SetAside starts a list of places for PutBack.
func (t *Tape) SetAside() *mem.Memory {
	c := &t.checkpoints
	c.asideLow.Push(c.aside.Count())
	return &c.aside
}

// PutBack restores what was last set aside, so that a replay leaves no trace but on the tape.
func (t *Tape) PutBack() {
	c := &t.checkpoints
	places := c.aside.Count() - c.asideLow.Pop()
	if t.Profiler == nil {
		c.aside.Restore(places, nil)
		return
	}
	start := t.Profiler.BeginPutBack(c.aside.Bytes())
	c.aside.Restore(places, nil)
	t.Profiler.EndPutBack(start)
}

// List adds some places of a site to m.
func (t *Tape) List(site *process.Site, places func(*mem.Memory), m *mem.Memory) {
	if places != nil {
		t.checkpoints.filling = site
		m.BeginList()
		places(m)
		m.EndList()
	}
}
