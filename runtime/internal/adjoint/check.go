package adjoint

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/check"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// An extraRun is a call of an entry point that the check of a gradient makes.
type extraRun struct {
	check *check.Gradient
	probe *check.Probe
}

// Check starts the comparison of the gradient with finite differences.
func Check(g *GradientRun, e *check.Entry) *check.Gradient {
	if run, ok := g.extra.(extraRun); ok {
		return run.check
	}
	return check.Begin(e, checkedTape{g.t})
}

// Again returns a tape on which a check can run the entry point once more.
func Again(g *GradientRun, c *check.Gradient) *Tape {
	t := new(Tape)
	t.Stop, t.Limit = g.t.Stop, g.t.Limit
	t.Init()
	t.Gradient("").extra = extraRun{c, c.Again(checkedTape{t})}
	return t
}

// Probe returns what watches the sweeps on this tape, or nil.
func (t *Tape) Probe() *check.Probe {
	if g := t.gradient; g != nil {
		run, _ := g.extra.(extraRun)
		return run.probe
	}
	return nil
}

// A checkedTape is a tape as package check sees it.
type checkedTape struct{ *Tape }

func (t checkedTape) Shadow(p unsafe.Pointer, size uintptr) unsafe.Pointer {
	if e := (shadow.Extent{Base: p, Size: size}); t.Shadows.Overlaps(e) {
		return t.Shadows.Of(e, 0)
	}
	return nil
}

func (t checkedTape) HasSweeps(closure unsafe.Pointer) bool {
	_, ok := t.closures[closure]
	return ok
}

func (checkedTape) Fail(message string) { process.Fail(nil, "%s", message) }
