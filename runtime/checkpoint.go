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
	c.records.push(record{site, replay, t.size(), c.inhibited, c.snapshots.addresses.n})
	c.inhibited, c.filling = 0, site
	return &c.snapshots
}

// Wary reports whether the latest snapshot must hold all that its callee reads,
// because adprof has not seen this round trip or its memory overlaps in a way
// that the source does not show. It is for generated code.
func (t *Tape) Wary() bool { return t.voucher != t.checkpoints.filling.Module }

// PushArg adds an argument to the latest snapshot, before its memory. It is for generated code.
func PushArg[T any](t *Tape, v T) { put(&t.checkpoints.snapshots.store, v) }

// PopArg pops what PushArg pushed, after Restore. It is for generated code.
func PopArg[T any](t *Tape) T {
	v, _ := get[T](&t.checkpoints.snapshots.store)
	return v
}

// Inhibited tags a forward sweep that has just returned, where the backward
// call that undoes it may also undo checkpointed calls. It is for generated code.
func (t *Tape) Inhibited() { t.checkpoints.inhibited++ }

// A Reversal is a backward call in progress. It is for generated code.
type Reversal struct {
	t           *Tape
	site, outer *Site
	pushed      int64
	records     uint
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
	top := *c.records.top()
	if top.site.Callee != callee || top.replay == nil {
		fail(top.site, "unbalanced tape: this call is the next to undo, but the backward sweep calls %s", callee)
	}
	r := Reversal{t, top.site, c.reversing, t.size(), c.records.n - 1}
	c.reversing = top.site
	top.replay(t)
	// A caller may pop early around a callee that pushes nothing, and only then.
	if r.pushed != top.pushed && t.size() != r.pushed {
		fail(top.site, "unbalanced tape: it held %d bytes at this call, and %d when the backward sweep came back to it", top.pushed, r.pushed)
	}
	return r
}

// End follows the backward call. It returns the site that was replayed, or nil.
func (r Reversal) End() *Site {
	if r.site == nil {
		return nil
	}
	c := &r.t.checkpoints
	region := r.t.drain(r.records)
	if left := r.t.size() - r.pushed; left > 0 {
		fail(cmp.Or(region, r.site), "unbalanced tape: the backward sweep of %s pops %d bytes fewer than its forward sweep pushed", r.site.Callee, left)
	} else if left < 0 {
		fail(r.site, "unbalanced tape: the backward sweep of %s pops %d bytes more than its forward sweep pushed", r.site.Callee, -left)
	}
	if c.records.n > r.records {
		fail(c.records.top().site, "unbalanced tape: the backward sweep of %s does not undo this call", r.site.Callee)
	}
	c.reversing = r.outer
	return r.site
}

// Restore pops the latest snapshot into the places it came from. With undo, it
// first sets their present values aside, and returns the list, to which the
// caller adds whatever else the replay writes. It is for generated code.
func (t *Tape) Restore(undo bool) *Memory {
	t.beforePop()
	c := &t.checkpoints
	r := c.records.pop()
	c.inhibited = r.inhibited
	var aside *Memory
	if undo {
		aside = t.SetAside()
	}
	c.snapshots.restore(c.snapshots.addresses.n-r.places, aside)
	return aside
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
		start = now()
	}
	c.aside.restore(c.aside.addresses.n-c.asideLow.pop(), nil)
	if timed {
		p.charge(p.replay().site, start)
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
