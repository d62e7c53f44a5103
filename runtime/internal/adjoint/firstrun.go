package adjoint

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
)

// A FirstRun is the untaped run of a checkpointed call, made by its forward sweep.
type FirstRun struct {
	t       *Tape
	mark    untapedMark
	first   int // the count of allocations at its start
	watched bool
	start   int
	exits   exits
}

// FirstRun discards the pushes of the call that follows. If that may hand out memory, stores lists the
// variables in which it may store references, and fields names those on the way to the floats that it
// allocates. Otherwise stores is nil.
func (t *Tape) FirstRun(stores func(*mem.Memory), fields ...string) FirstRun {
	r := FirstRun{t: t, first: t.Allocations.count, watched: stores != nil}
	if r.start = len(t.Allocations.list); r.watched {
		r.exits, r.start = exitsOf(stores, fields), t.Allocations.watch()
	}
	r.mark = t.beginUntaped()
	return r
}

// End follows the call. What that has handed out, through the results or otherwise, joins its snapshot.
func (r *FirstRun) End(results ...any) {
	t, log := r.t, &r.t.Allocations
	if t.endUntaped(r.mark); !r.watched {
		log.Forget(LogMark{r.start, r.first})
		return
	}
	made := log.take(r.start, nil)
	if t.Discarding() && !worthCollecting(made) {
		log.pass(made)
		return
	}
	h := handout{t: t, first: r.first, list: r.exits.reachable(made, results)}
	if log.pass(h.list); t.Discarding() {
		return
	}
	site, _ := t.Record(t.Records() - 1)
	h.bytes = t.admit(site, h.list) + int64(len(h.list))*int64(unsafe.Sizeof(allocation{}))
	t.AddToSnapshot(h)
}

// A handout is the part of a snapshot that holds what the call has handed out.
type handout struct {
	t     *Tape
	first int
	list  []allocation
	bytes int64
}

func (h handout) Restore()              { h.t.handed = h }
func (h handout) Current() mem.Restorer { return handout{t: h.t} }
func (h handout) Size() int64           { return h.bytes }

// Rerun precedes the replay of a call that may hand out memory. Its result follows the
// replay, and moves the adjoints to the memory which that has allocated.
func (t *Tape) Rerun() (end func()) {
	log, site, h := &t.Allocations, t.Reversing(), t.handed
	if t.handed = (handout{}); len(h.list) == 0 {
		return func() {}
	}
	log.count = h.first
	start := log.watch()
	return func() {
		first := make(holders, len(h.list))
		for _, a := range h.list {
			first[a.ordinal] = a.Extent
		}
		t.inherit(site, first, h.first, log.take(start, nil))
	}
}
