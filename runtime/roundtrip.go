package ad

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"
)

// A RoundTrip is a forward sweep and its backward sweep, in a block that adprof
// has analysed. It is for generated code.
type RoundTrip struct {
	t         *Tape
	where     string
	outer     string // the voucher to go back to
	size      int64
	pushed    int64 // the part of size that is the sweeps' own
	records   uint
	outermost bool
}

// Begin marks the start of a round trip at where, a file and line. It is for generated code.
func (t *Tape) Begin(where string) RoundTrip {
	r := RoundTrip{t: t, where: where, outer: t.voucher, size: t.Len(), pushed: t.size(), records: t.checkpoints.records.n}
	t.voucher, t.checkpoints.crossed = "", nil
	if profiling.Load() {
		r.outermost = t.markTrip()
	}
	return r
}

// End marks the end of the backward sweep.
func (r *RoundTrip) End() {
	t := r.t
	if t == nil {
		return
	}
	checked := r.outermost && t.profiler != nil && t.profiler.popped
	t.drain(r.records)
	if checked && t.Len() != r.size {
		site := t.checkpoints.crossed
		if t.checkpoints.records.n > 0 {
			site = t.checkpoints.records.top().site
		}
		fail(site, "unbalanced tape: it held %d bytes before the round trip at %s, and %d after", r.size, r.where, t.Len())
	}
	r.Leave()
}

// Leave ends the round trip if End has not. It is deferred where the block can
// return early, and a round trip that did not finish is left out of the profile.
func (r *RoundTrip) Leave() {
	t := r.t
	if t == nil {
		return
	}
	if t.popping() && t.size() == r.pushed {
		t.drain(r.records)
	}
	r.t, t.voucher = nil, r.outer
	if !r.outermost || t.profiler == nil {
		return
	}
	if t.endRegions(t.size()); t.Len() == r.size && t.profiler.idle() {
		t.closeTrip()
	} else {
		t.abandonTrip()
	}
}

// Vouch tells the sites of a module that its analysis covers this round trip,
// so that their snapshots can leave out what nothing overwrites. The analysis
// took the classes in layout to be separate memory, which a caller that it did
// not see can prove wrong, so Vouch checks that first.
func (r *RoundTrip) Vouch(module string, layout *Layout) {
	if layout == nil || !layout.overlaps() {
		r.t.voucher = module
	}
}

// A Layout lists the memory that a round trip uses, by class. It is for generated code.
type Layout struct {
	memory  Memory
	current span
	spans   []span
}

type span struct {
	start, end uintptr
	class      int
	written    bool
}

// Layout returns an empty layout, which is valid until the next call.
func (r *RoundTrip) Layout() *Layout {
	if r.t.layout == nil {
		l := new(Layout)
		l.memory.observe = l.add
		r.t.layout = l
	}
	r.t.layout.spans = r.t.layout.spans[:0]
	return r.t.layout
}

// Read returns the list for places of a class that the round trip only reads.
func (l *Layout) Read(class int) *Memory {
	l.current = span{class: class}
	return &l.memory
}

// Written returns the list for places of a class that the round trip writes.
func (l *Layout) Written(class int) *Memory {
	l.current = span{class: class, written: true}
	return &l.memory
}

func (l *Layout) add(p unsafe.Pointer, n int, elem reflect.Type) {
	s := l.current
	s.start, s.end = uintptr(p), uintptr(p)+uintptr(n)*elem.Size()
	l.spans = append(l.spans, s)
}

// So few spans are compared pair by pair more quickly than they are sorted.
const fewSpans = 12

func (l *Layout) anyPairOverlaps() bool {
	for _, a := range l.spans {
		for i := 0; a.written && i < len(l.spans); i++ {
			if b := &l.spans[i]; a.start < b.end && b.start < a.end && a.class != b.class {
				return true
			}
		}
	}
	return false
}

// overlaps reports whether written memory is also in another class.
func (l *Layout) overlaps() bool {
	if len(l.spans) <= fewSpans {
		return l.anyPairOverlaps()
	}
	slices.SortFunc(l.spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	// Until there is a conflict, the spans that reach furthest stand for all earlier ones.
	var read, written span
	for _, s := range l.spans {
		if s.start < written.end && s.class != written.class || s.written && s.start < read.end && s.class != read.class {
			return true
		}
		if s.written && s.end > written.end {
			written = s
		} else if !s.written && s.end > read.end {
			read = s
		}
	}
	return false
}

// Analysed is Vouch.
func (r *RoundTrip) Analysed(module string, layout *Layout) { r.Vouch(module, layout) }
