package adjoint

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A GradientRun is one call of an entry point that adprof diff wrote. It moves
// derivatives between the caller's adjoints and the shadows, and leaves the
// caller's memory as the primal would.
type GradientRun struct {
	t        *Tape
	name     string
	size     int64
	finished bool
	inputs   []shadow.Pair
	early    []mem.Place
	final    mem.Memory
	layout   mem.Layout
	pairer   shadow.Pairer
	spotter  mem.Memory // fills early
	seeds    []uint64   // a copy

	// extra is an extraRun if the tape is for one. To name the type would link all that it leads to into every build.
	extra any
}

// Gradient starts a call of the entry point of the given name. Close must be deferred.
func (t *Tape) Gradient(name string) *GradientRun {
	g := t.gradient
	if g == nil {
		g = &GradientRun{t: t}
		g.spotter.Observe = func(p unsafe.Pointer, n int, elem reflect.Type) {
			g.early = append(g.early, mem.Place{P: p, N: n, Elem: elem})
		}
		t.gradient = g
	} else if g.name != "" {
		process.Fail(nil, "%s is given a tape on which %s is still running: make another with NewTape", name, g.name)
	}
	g.name, g.size, g.finished = name, t.Len(), false
	return g
}

// Input pairs the memory that a parameter refers to with its adjoint, which has the same shape or is nil.
func Input[T any](g *GradientRun, name string, x, xb T) {
	g.inputs = append(g.inputs, pair(g, name, x, xb)...)
}

// Output takes the seeds for the memory that x refers to out of xb.
func Output[T any](g *GradientRun, name string, x, xb T) {
	for _, p := range pair(g, name, x, xb) {
		p.Layout.Move(g.shadowOf(p), p.Adjoint, p.N)
	}
}

// Seed is Output for a result, whose seeds are left as they are.
func Seed[T any](g *GradientRun, name string, x, seed T) {
	for _, p := range pair(g, name, x, seed) {
		size := uintptr(p.N) * p.Layout.Size()
		g.seeds = slices.Grow(g.seeds[:0], int(size/store.Word+1))[:size/store.Word+1]
		copy(store.BytesOfSlice(g.seeds), unsafe.Slice((*byte)(p.Adjoint), size))
		p.Layout.Move(g.shadowOf(p), unsafe.Pointer(&g.seeds[0]), p.N)
	}
}

func (g *GradientRun) shadowOf(p shadow.Pair) unsafe.Pointer {
	return g.t.ShadowAt(p.Primal, uintptr(p.N)*p.Layout.Size(), 0)
}

// pair returns a list that is good until the next call.
func pair[T any](g *GradientRun, name string, x, xb T) []shadow.Pair {
	p := &g.pairer
	p.Found = p.Found[:0]
	if u, ok := any(x).([]float64); ok && len(u) > 0 && len(u) == len(any(xb).([]float64)) {
		p.AddFloat64s(u, any(xb).([]float64))
		return p.Found
	}
	if inspect(g.t, x, xb, p.Add); p.Uneven != nil {
		process.Fail(nil, "%s: the adjoint of %s has a slice of length %d where %[2]s has one of length %[4]d", g.name, name, p.Uneven[1], p.Uneven[0])
	}
	return p.Found
}

// Layout returns the list for Disjoint.
func (g *GradientRun) Layout() *mem.Layout { return g.layout.Reset() }

// Disjoint checks that memory which the sweeps take to be separate is so.
func (g *GradientRun) Disjoint() {
	if g.layout.Overlaps() {
		process.Fail(nil, "%s is given memory that it writes under one name and uses under another, and adprof diff saw no such call\n"+
			"    pass a copy; or make such a call in the module, outside its tests, and run adprof diff again", g.name)
	}
}

// Early returns a list for places that the forward sweep may write and then lose sight of. Final takes them over.
func (g *GradientRun) Early() *mem.Memory { return &g.spotter }

// Final returns the list, to be filled at the turn, of the places that Finish puts back.
func (g *GradientRun) Final() *mem.Memory {
	for _, r := range g.early {
		g.final.HoldPlace(r)
	}
	return &g.final
}

// Finish follows the backward sweep.
func (g *GradientRun) Finish() {
	if left := g.t.Len() - g.size; left != 0 {
		process.Fail(nil, "unbalanced tape: %s leaves %d bytes on it", g.name, left)
	}
	g.final.RestoreAll()
	for _, p := range g.inputs {
		p.Layout.Move(p.Adjoint, g.shadowOf(p), p.N)
	}
	g.finished = true
}

// Close lets go of the caller's memory. After a panic it also empties the tape.
func (g *GradientRun) Close() {
	t := g.t
	if !g.finished {
		_ = t.Close() // The panic is the error to report.
		return
	}
	clear(g.inputs)
	clear(g.pairer.Found[:cap(g.pairer.Found)])
	if len(g.early)+len(t.closures)+len(t.released) > 0 {
		clear(g.early)
		t.forgetClosures()
		clear(t.released)
	}
	g.name, g.inputs, g.early, t.released = "", g.inputs[:0], g.early[:0], t.released[:0]
	t.arena.top, t.arena.mapped = 0, 0
	t.Shadows.Reset()
	t.entries, t.team = nil, nil
}
