package ad

import "unsafe"

// A FirstRun is the untaped run of a checkpointed call, made by its forward sweep. It is for generated code.
type FirstRun struct {
	t       *Tape
	mark    discardMark
	first   int // the count of allocations at its start
	watched bool
	start   int
	exits   exits
}

// FirstRun discards the pushes of the call that follows. If that may hand out memory, stores lists the
// variables in which it may store references, and fields names those on the way to the floats that it
// allocates. Otherwise stores is nil. It is for generated code.
func (t *Tape) FirstRun(stores func(*Memory), fields ...string) FirstRun {
	r := FirstRun{t: t, first: t.adjoints.allocations.count, watched: stores != nil}
	if r.start = len(t.adjoints.allocations.list); r.watched {
		r.exits, r.start = exitsOf(stores, fields), t.adjoints.allocations.watch()
	}
	r.mark = t.beginDiscarding()
	return r
}

// End follows the call. What that has handed out, through the results or otherwise, joins its snapshot.
func (r *FirstRun) End(results ...any) {
	t, log := r.t, &r.t.adjoints.allocations
	if t.endDiscarding(r.mark); !r.watched {
		log.forget(r.start, r.first)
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
	h.bytes = t.admit(t.checkpoints.records.top().site, h.list) + int64(len(h.list))*int64(unsafe.Sizeof(allocation{}))
	t.beforePush()
	t.checkpoints.snapshots.holdCopy(h)
}

// forget takes back the allocations of a run that hands out none. Whether they
// are counted must not depend on whether the primal or the forward sweep made them.
func (l *allocationLog) forget(start, count int) {
	clear(l.list[start:])
	l.list, l.count = l.list[:start], count
}

// A handout is the part of a snapshot that holds what the call has handed out.
type handout struct {
	t     *Tape
	first int
	list  []allocation
	bytes int64
}

func (h handout) restore()          { h.t.adjoints.handed = h }
func (h handout) current() restorer { return handout{t: h.t} }
func (h handout) size() int64       { return h.bytes }

// Rerun precedes the replay of a call that may hand out memory. Its result follows the
// replay, and moves the adjoints to the memory which that has allocated. It is for generated code.
func (t *Tape) Rerun() (end func()) {
	log, site, h := &t.adjoints.allocations, t.checkpoints.reversing, t.adjoints.handed
	if t.adjoints.handed = (handout{}); len(h.list) == 0 {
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
