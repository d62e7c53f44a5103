package adjoint

import (
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A TapedCall is an inhibited call that the profiler measures, to tell what checkpointing it would do.
type TapedCall struct {
	t       *Tape
	site    *process.Site
	taping  profiler.Taping
	watched bool
	start   int
	exits   exits
}

// Measuring reports whether inhibited calls are to be measured now.
func (t *Tape) Measuring() bool { return t.Profiled() && !t.Discarding() && !t.MustTape() }

// Measure starts on one. Its snapshot would hold the places that list adds, and so many bytes besides.
func (t *Tape) Measure(site *process.Site, bytes int64, list func(*mem.Memory)) TapedCall {
	return TapedCall{t: t, site: site, taping: t.OpenProfiler().Measure(site, func() int64 { return bytes + t.SnapshotSize(site, list) })}
}

// Try now and then times an untaped run of the call, and undoes what that has done to the places that list adds.
func (c *TapedCall) Try(list func(*mem.Memory), untaped func()) {
	if process.WantsTrial(c.site) {
		c.t.Trial(c.site, untaped, list, nil)
	}
}

// Trial times an untaped run, and undoes what that has done to the places that two lists add. The second may be nil.
func (t *Tape) Trial(site *process.Site, untaped func(), list, more func(*mem.Memory)) {
	defer t.Profiler.Pause()()
	if t.tried == nil {
		t.tried = new(mem.Memory)
	}
	t.List(site, list, t.tried)
	t.List(site, more, t.tried)
	raised := t.raised
	t.Profiler.Trial(site, untaped)
	t.tried.RestoreAll()
	t.raised = raised
}

// Begin precedes the forward sweep. It takes the arguments of [Tape.FirstRun].
func (c *TapedCall) Begin(stores func(*mem.Memory), fields ...string) {
	if log := &c.t.Allocations; stores != nil {
		c.watched, c.exits, c.start = true, exitsOf(stores, fields), log.watch()
		log.measurers++
	}
	c.t.Profiler.BeginTaped(&c.taping)
}

// End follows it, and is given the results as [FirstRun.End] is.
func (c *TapedCall) End(results ...any) {
	if !c.watched {
		c.t.Profiler.EndTaped(&c.taping, nil)
		return
	}
	c.t.Profiler.EndTaped(&c.taping, func() int64 {
		log := &c.t.Allocations
		made := log.take(c.start, nil)
		log.pass(made)
		// An untaped run gives nothing a shadow, and lists nothing that has one.
		made = slices.DeleteFunc(made, func(a allocation) bool { return log.shadowed[a.ordinal] })
		if log.measurers--; log.measurers == 0 {
			clear(log.shadowed)
		}
		var shadows shadow.Map
		h := handout{list: c.exits.reachable(made, results)}
		for _, a := range h.list {
			h.bytes += int64(shadows.Add(a.Extent)) + int64(unsafe.Sizeof(a))
		}
		return new(mem.Memory).Measure(func(m *mem.Memory) { m.HoldCopy(h) })
	})
}
