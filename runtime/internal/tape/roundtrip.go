package tape

import (
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
)

// A RoundTrip is a forward sweep and its backward sweep, in a block that adprof
// has analysed.
type RoundTrip struct {
	t         *Tape
	where     string
	outer     string // the value of Tape.analysed to go back to
	size      int64
	pushed    int64 // the part of size that is the sweeps' own
	records   uint
	outermost bool
	inner     profiler.Inner
}

// Begin marks the start of a round trip at where, a file and line.
func (t *Tape) Begin(where string) RoundTrip {
	r := RoundTrip{t: t, where: where, outer: t.analysed, size: t.Len(), pushed: t.Size(), records: t.checkpoints.records.N}
	t.analysed, t.checkpoints.crossed = "", nil
	if process.Profiling.Load() {
		if r.outermost = t.OpenProfiler().MarkRoundTrip(); !r.outermost {
			r.inner = t.Profiler.BeginInner()
		}
	}
	return r
}

// End marks the end of the backward sweep.
func (r *RoundTrip) End() {
	t := r.t
	if t == nil {
		return
	}
	checked := r.outermost && t.Profiler != nil && t.Profiler.Turned()
	t.Drain(r.records)
	if checked && t.Len() != r.size {
		site := t.checkpoints.crossed
		if t.checkpoints.records.N > 0 {
			site = t.checkpoints.records.Top().site
		}
		process.Fail(site, "unbalanced tape: it held %d bytes before the round trip at %s, and %d after", r.size, r.where, t.Len())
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
	if t.popping() && t.Size() == r.pushed {
		t.Drain(r.records)
	}
	r.t, t.analysed = nil, r.outer
	if r.outermost && t.Profiler != nil {
		t.Profiler.EndMarked(r.size)
	} else if t.Len() == r.size {
		r.inner.End()
	}
}

// Analysed tells the sites of a module that its analysis covers this round trip,
// so that their snapshots can leave out what nothing overwrites. The analysis
// took the classes in layout to be separate memory, which a caller that it did
// not see can prove wrong, so that is checked first.
func (r *RoundTrip) Analysed(module string, layout *mem.Layout) {
	if layout == nil || !layout.Overlaps() {
		r.t.analysed = module
	}
}

// Layout returns an empty layout, which is valid until the next call.
func (r *RoundTrip) Layout() *mem.Layout {
	if r.t.layout == nil {
		r.t.layout = new(mem.Layout)
	}
	return r.t.layout.Reset()
}
