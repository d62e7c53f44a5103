package ad

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A GradientRun is one call of an entry point that adprof diff wrote. It moves
// derivatives between the caller's adjoints and the shadows, and leaves the
// caller's memory as the primal would. It is for generated code.
type GradientRun struct {
	t        *Tape
	name     string
	size     int64
	finished bool
	inputs   []pairing
	early    []reference
	final    Memory
	layout   Layout
	pairer   pairer
	spotter  Memory   // fills early
	seeds    []uint64 // a copy

	// extra is an extraRun if the tape is for one. To name the type would link all that it leads to into every build.
	extra any
}

// A pairing is values of the program, and the caller's adjoints of them.
type pairing struct {
	primal, adjoint unsafe.Pointer
	n               int
	layout          *shadow.Layout
}

// Gradient starts a call of the entry point of the given name. Close must be deferred.
func (t *Tape) Gradient(name string) *GradientRun {
	g := t.adjoints.gradient
	if g == nil {
		g = &GradientRun{t: t}
		g.layout.memory.observe = g.layout.add
		g.spotter.observe = func(p unsafe.Pointer, n int, elem reflect.Type) { g.early = append(g.early, reference{p, n, elem}) }
		t.adjoints.gradient = g
	} else if g.name != "" {
		fail(nil, "%s is given a tape on which %s is still running: make another with NewTape", name, g.name)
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
		p.layout.Move(g.shadowOf(p), p.adjoint, p.n)
	}
}

// Seed is Output for a result, whose seeds are left as they are.
func Seed[T any](g *GradientRun, name string, x, seed T) {
	for _, p := range pair(g, name, x, seed) {
		size := uintptr(p.n) * p.layout.Size()
		g.seeds = slices.Grow(g.seeds[:0], int(size/word+1))[:size/word+1]
		copy(bytesOfSlice(g.seeds), unsafe.Slice((*byte)(p.adjoint), size))
		p.layout.Move(g.shadowOf(p), unsafe.Pointer(&g.seeds[0]), p.n)
	}
}

func (g *GradientRun) shadowOf(p pairing) unsafe.Pointer {
	return g.t.shadowAt(p.primal, uintptr(p.n)*p.layout.Size(), 0)
}

// pair returns a list that is good until the next call.
func pair[T any](g *GradientRun, name string, x, xb T) []pairing {
	p := &g.pairer
	if u, ok := any(x).([]float64); ok && len(u) > 0 && len(u) == len(any(xb).([]float64)) {
		p.found = append(p.found[:0], pairing{unsafe.Pointer(&u[0]), unsafe.Pointer(&any(xb).([]float64)[0]), len(u), shadow.Float64})
		return p.found
	}
	p.entry, p.name, p.found = g.name, name, p.found[:0]
	inspect(g.t, x, xb, p.references)
	clear(p.seen)
	return p.found
}

// A pairer walks a value and its adjoint side by side.
type pairer struct {
	walker
	entry, name string
	found       []pairing
}

func (p *pairer) references(x, xb reflect.Value) {
	switch x.Kind() {
	case reflect.Pointer:
		if !x.IsNil() && !xb.IsNil() && x.Type() != reflect.TypeFor[*Tape]() && p.variables(x, xb, 1) {
			p.references(x.Elem(), xb.Elem())
		}
	case reflect.Slice:
		if xb.IsNil() || shadow.Flat(x.Type().Elem()) && !shadow.LayoutOf(x.Type().Elem()).HasFloats() {
			return
		}
		if x.Len() != xb.Len() {
			fail(nil, "%s: the adjoint of %s has a slice of length %d where %[2]s has one of length %[4]d", p.entry, p.name, xb.Len(), x.Len())
		}
		if x.Len() > 0 && p.variables(x, xb, x.Len()) {
			p.elements(x, xb)
		}
	case reflect.Array:
		p.elements(x, xb)
	case reflect.Struct:
		for i := range x.NumField() {
			p.references(x.Field(i), xb.Field(i))
		}
	case reflect.Interface:
		if !x.IsNil() && !xb.IsNil() && x.Elem().Type() == xb.Elem().Type() {
			p.references(x.Elem(), xb.Elem())
		}
	default:
	}
}

func (p *pairer) elements(x, xb reflect.Value) {
	for i := range x.Len() {
		p.references(x.Index(i), xb.Index(i))
	}
}

// variables visits what a pointer or slice refers to, and reports whether to look inside.
func (p *pairer) variables(x, xb reflect.Value, n int) bool {
	elem := x.Type().Elem()
	if !p.first(reference{xb.UnsafePointer(), n, elem}) {
		return false
	}
	if shadow.LayoutOf(elem).HasFloats() {
		// A copy of a struct shares the slices that its user did not replace. Those have no adjoint.
		if x.UnsafePointer() == xb.UnsafePointer() {
			return false
		}
		p.found = append(p.found, pairing{x.UnsafePointer(), xb.UnsafePointer(), n, shadow.LayoutOf(elem)})
	}
	return !shadow.Flat(elem)
}

// Layout returns the list for Disjoint.
func (g *GradientRun) Layout() *Layout {
	g.layout.spans = g.layout.spans[:0]
	return &g.layout
}

// Disjoint checks that memory which the sweeps take to be separate is so.
func (g *GradientRun) Disjoint() {
	if g.layout.overlaps() {
		fail(nil, "%s is given memory that it writes under one name and uses under another, and adprof diff saw no such call\n"+
			"    pass a copy; or make such a call in the module, outside its tests, and run adprof diff again", g.name)
	}
}

// Early returns a list for places that the forward sweep may write and then lose sight of. Final takes them over.
func (g *GradientRun) Early() *Memory { return &g.spotter }

// Final returns the list, to be filled at the turn, of the places that Finish puts back.
func (g *GradientRun) Final() *Memory {
	for _, r := range g.early {
		g.final.holdPlace(place{r.p, r.n, r.t})
	}
	return &g.final
}

// Finish follows the backward sweep.
func (g *GradientRun) Finish() {
	if left := g.t.Len() - g.size; left != 0 {
		fail(nil, "unbalanced tape: %s leaves %d bytes on it", g.name, left)
	}
	g.final.restore(g.final.addresses.n, nil)
	for _, p := range g.inputs {
		p.layout.Move(p.adjoint, g.shadowOf(p), p.n)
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
	clear(g.pairer.found[:cap(g.pairer.found)])
	if len(g.early)+len(t.adjoints.closures)+len(t.adjoints.released) > 0 {
		clear(g.early)
		t.forgetClosures()
		clear(t.adjoints.released)
	}
	g.name, g.inputs, g.early, t.adjoints.released = "", g.inputs[:0], g.early[:0], t.adjoints.released[:0]
	t.adjoints.arena.top, t.adjoints.arena.mapped = 0, 0
	t.shadows().Reset()
}
