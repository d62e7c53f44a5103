package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/check"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// WatchCall watches one run of a callee, and fails if a replay differs from the first.
func WatchCall(t *ad.Tape, site *Site, replay bool, inputs, outputs func(*Memory), fields ...string) func(reached func(*Memory), results ...any) {
	return core(t).WatchCall(site, replay, inputs, outputs, fields...)
}

// WatchRegion does the same for a fragment or a loop.
func WatchRegion(_ *ad.Tape, site *Site, inputs, outputs func(*Memory), fields ...string) func(step int) func() {
	return watch.Region(site, inputs, outputs, fields...)
}

// Check starts the comparison of a gradient with finite differences.
func Check(g *GradientRun, e *check.Entry) *check.Gradient { return adjoint.Check(g, e) }

// Again returns a tape on which a check can run the entry point once more.
func Again(g *GradientRun, c *check.Gradient) *ad.Tape {
	return (*ad.Tape)(unsafe.Pointer(adjoint.Again(g, c)))
}

// Probe returns what watches the sweeps on a tape, or nil.
func Probe(t *ad.Tape) *check.Probe { return core(t).Probe() }
