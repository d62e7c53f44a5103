package ad

import (
	"cmp"
	"fmt"
	"sync/atomic"
	"unsafe"
)

// A Site describes a checkpointed call, a fragment or a loop. It is for generated code.
type Site struct {
	ID      string
	Callee  string
	Package string // the import path of the caller
	Module  string
	File    string // relative to the module
	Line    int
	Joint   bool // the callee has no separate sweeps, so the site cannot be inhibited
	Pinned  bool // a directive on the call asks for the checkpoint

	number atomic.Int32 // from 1, once the profiler has met the site
}

// checkpoints is the part of a tape that holds snapshots. It is a stack of its
// own, so that a checkpoint never gets between a sweep's push and its pop.
type checkpoints struct {
	records   stack[record]
	barriers  stack[barrier] // one for each record of a region
	snapshots Memory
	// inhibited counts the inhibited calls since the top record that are not yet
	// reversed. It is the run-length code of their tags, so they take no room.
	inhibited int
	reversing *Site
	crossed   *Site // the region that was replayed last
	filling   *Site // whose memory is being listed
	copies    int   // how many copies of fixed-point iterations are being reversed

	iterations int     // how many are being taped
	fresh      []place // what they have kept so far

	// aside holds what a replay disturbs, from Restore to PutBack. It is not tape.
	aside    Memory
	asideLow stack[uint]
	spares   []*Memory           // for the states that fixed-point loops go back to
	runs     stack[*observation] // see Verify
}

// A record is the tag of one snapshot.
type record struct {
	site      *Site
	replay    func(*Tape) // nil, unless it is a call's
	pushed    int64       // the size of the sweeps' own stack at the call
	inhibited int
	places    uint // how many places the snapshots held before this one
}

const recordSize, barrierSize = int64(unsafe.Sizeof(record{})), int64(unsafe.Sizeof(barrier{}))

func (c *checkpoints) size() int64 {
	return c.snapshots.bytes() + int64(c.records.n)*recordSize + int64(c.barriers.n)*barrierSize
}

// Checkpoint tags a checkpointed call and returns its snapshot, to be filled
// before the primal runs. The backward call that undoes it will run replay.
// It is for generated code.
func (t *Tape) Checkpoint(site *Site, replay func(*Tape)) *Memory {
	t.beforePush()
	c := &t.checkpoints
	r := c.records.grow()
	r.site, r.replay, r.pushed, r.inhibited, r.places = site, replay, t.size(), c.inhibited, c.snapshots.addresses.n
	c.inhibited, c.filling = 0, site
	return &c.snapshots
}

// Wary reports whether the latest snapshot must hold all that its callee reads,
// because adprof has not seen this round trip or its memory overlaps in a way
// that the source does not show. It is for generated code.
func (t *Tape) Wary() bool { return t.voucher != t.checkpoints.filling.Module }

// PushArg adds an argument to the latest snapshot, before its memory. It is for generated code.
func PushArg[T any](t *Tape, v T) {
	switch s := &t.checkpoints.snapshots.store; any((*T)(nil)).(type) {
	case *float64, *int:
		storeAt(s.claimWord(), v)
	default:
		put(s, v)
	}
}

// PopArg pops what PushArg pushed, after Restore. It is for generated code.
func PopArg[T any](t *Tape) T {
	switch s := &t.checkpoints.snapshots.store; any((*T)(nil)).(type) {
	case *float64, *int:
		return loadFrom[T](s.releaseWord())
	default:
		v, _ := get[T](s)
		return v
	}
}

// Inhibited tags a forward sweep that has just returned, where the backward
// call that undoes it may also undo checkpointed calls. It is for generated code.
func (t *Tape) Inhibited() { t.checkpoints.inhibited++ }

// A Reversal is a backward call in progress. It is for generated code.
type Reversal struct {
	t       *Tape // nil if the call was inhibited
	outer   *Site
	pushed  int64
	records uint
}

// Replay precedes a backward call. If the forward call that it undoes was
// checkpointed, Replay tapes that call now. It is for generated code.
func (t *Tape) Replay(callee string) Reversal {
	c := &t.checkpoints
	for c.inhibited == 0 && c.barred() {
		t.runInto()
	}
	if c.inhibited > 0 {
		c.inhibited--
		return Reversal{}
	}
	if c.records.n == 0 {
		fail(cmp.Or(c.reversing, c.crossed), "unbalanced tape: a backward call of %s has no forward call to undo", callee)
	}
	top := c.records.top()
	site, pushed := top.site, top.pushed
	if site.Callee != callee || top.replay == nil {
		fail(site, "unbalanced tape: this call is the next to undo, but the backward sweep calls %s", callee)
	}
	r := Reversal{t, c.reversing, t.size(), c.records.n - 1}
	c.reversing = site
	top.replay(t)
	// A caller may pop early around a callee that pushes nothing, and only then.
	if r.pushed != pushed && t.size() != r.pushed {
		fail(site, "unbalanced tape: it held %d bytes at this call, and %d when the backward sweep came back to it", pushed, r.pushed)
	}
	return r
}

// End follows the backward call. It returns the site that was replayed, or nil.
func (r Reversal) End() *Site {
	if r.t == nil {
		return nil
	}
	c := &r.t.checkpoints
	site := c.reversing
	if c.records.n > r.records || r.t.size() != r.pushed {
		r.settle(site)
	}
	c.reversing = r.outer
	return site
}

// settle takes off the tape the regions that pushed nothing. Anything else that is left is a fault.
func (r Reversal) settle(site *Site) {
	region := r.t.drain(r.records)
	if left := r.t.size() - r.pushed; left > 0 {
		fail(cmp.Or(region, site), "unbalanced tape: the backward sweep of %s pops %d bytes fewer than its forward sweep pushed", site.Callee, left)
	} else if left < 0 {
		fail(site, "unbalanced tape: the backward sweep of %s pops %d bytes more than its forward sweep pushed", site.Callee, -left)
	}
	if records := &r.t.checkpoints.records; records.n > r.records {
		fail(records.top().site, "unbalanced tape: the backward sweep of %s does not undo this call", site.Callee)
	}
}

// Restore pops the latest snapshot into the places it came from. With undo, it
// first sets their present values aside, and returns the list, to which the
// caller adds whatever else the replay writes. It is for generated code.
func (t *Tape) Restore(undo bool) *Memory {
	t.beforePop()
	c := &t.checkpoints
	places := c.dropRecord()
	var aside *Memory
	if undo {
		aside = t.SetAside()
	}
	if places > 0 {
		c.snapshots.restore(places, aside)
	}
	return aside
}

// dropRecord pops the top record, and returns the number of places in its snapshot.
func (c *checkpoints) dropRecord() (places uint) {
	r := c.records.top()
	c.inhibited, places = r.inhibited, c.snapshots.addresses.n-r.places
	c.records.drop(1)
	return places
}

// SetAside starts a list of places for PutBack. It is for generated code.
func (t *Tape) SetAside() *Memory {
	c := &t.checkpoints
	c.asideLow.push(c.aside.addresses.n)
	return &c.aside
}

// PutBack restores what was last set aside, so that a replay leaves no trace
// but on the tape. It is for generated code.
func (t *Tape) PutBack() {
	c := &t.checkpoints
	p := t.profiler
	// A few bytes take less time than reading the clock would.
	timed := p != nil && len(p.replays) > 0 && !p.replay().extra && c.aside.bytes() > 512
	var start int64
	if timed {
		start = p.cost(p.replay().site).putBack.start()
	}
	c.aside.restore(c.aside.addresses.n-c.asideLow.pop(), nil)
	if timed {
		p.stop(&p.cost(p.replay().site).putBack, start)
	}
}

// fail stops a program whose gradient can no longer be trusted.
func fail(site *Site, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if site != nil {
		message = fmt.Sprintf("%s:%d: site %s: %s", site.File, site.Line, site.ID, message)
	}
	process.spoil(message)
	panic(fmt.Errorf("adprof: %s", message))
}
