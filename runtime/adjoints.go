package ad

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// The files adjoint*.go serve the code that adprof diff writes. There the adjoint
// of a local variable is another variable, and that of memory is its shadow.

// adjointMemory is the part of a tape that holds the shadows.
type adjointMemory struct {
	shadows     shadow.Map
	released    []shadow.Extent // but still needed, while a fixed-point loop repeats
	closures    map[unsafe.Pointer]closure
	allocations allocationLog
	handed      handout         // by the first run of the call being replayed
	walked      []shadow.Extent // the same, for HandOut
	links       []*uintptr      // the pointers that Mirror has put in shadows
	gradient    *GradientRun
	arena       arena

	// These are room to work in.
	tracked   Extents
	inspected store
	stasher   *Memory
}

func (t *Tape) shadows() *shadow.Map { return &t.adjoints.shadows }

func (t *Tape) shadowAt(p unsafe.Pointer, size, spare uintptr) unsafe.Pointer {
	s := t.shadows().Of(shadow.Extent{Base: p, Size: size}, spare)
	if s == nil {
		fail(t.checkpoints.reversing, "cannot differentiate: an array is used in overlapping parts, and adprof did not see it allocated\n"+
			"    allocate it in the function that is differentiated, or pass it to that function")
	}
	return s
}

// Shadow returns the adjoints of a slice's elements. It is for generated code.
func Shadow[S ~[]T, T any](t *Tape, s S) S {
	// It is just short enough to be inlined, so the compiler knows the result's length and drops bounds checks.
	return unsafe.Slice((*T)(t.shadowOfSlice(*(*header)(unsafe.Pointer(&s)), unsafe.Sizeof(s[0]))), len(s))
}

// A header is a slice of any type.
type header struct {
	data     unsafe.Pointer
	len, cap uintptr
}

func (t *Tape) shadowOfSlice(s header, elem uintptr) unsafe.Pointer {
	size, spare := s.len*elem, (s.cap-s.len)*elem
	if size == 0 {
		return s.data
	} else if p := t.shadows().Recent(uintptr(s.data), size, spare); p != nil {
		return p
	}
	return t.shadowAt(s.data, size, spare)
}

// ShadowOf returns the adjoint of a variable. It is for generated code.
func ShadowOf[T any](t *Tape, p *T) *T {
	if p == nil || unsafe.Sizeof(*p) == 0 {
		return p
	}
	return (*T)(t.shadowAt(unsafe.Pointer(p), unsafe.Sizeof(*p), 0))
}

// Safe returns p, or a zero value if that is nil. With At, it lets generated
// code look up a shadow ahead of a loop that may never use it.
func Safe[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

// At returns s[i], or the zero value if there is none. It is for generated code.
func At[S ~[]T, T any](s S, i int) (v T) {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return v
}

func extentOf[T any](s []T) shadow.Extent {
	return shadow.Extent{Base: unsafe.Pointer(unsafe.SliceData(s)), Size: uintptr(cap(s)) * unsafe.Sizeof(s[0])}
}

// Keep notes memory that a forward sweep has just allocated and that its
// backward sweep uses. It counts as tape until Release. It is for generated code.
func Keep[S ~[]T, T any](t *Tape, s S) {
	l := laneOf[T](&t.store)
	if l.layout.HasFloats() {
		t.adjoints.allocations.add(extentOf(s))
	}
	if t.Discarding() {
		return
	}
	noteFresh(t, s)
	t.keep(extentOf(s), l.layout.HasFloats() || !l.flat) // Mirror gives references a shadow too.
}

// KeepVar is Keep for one variable. It is for generated code.
func KeepVar[T any](t *Tape, p *T) { Keep(t, unsafe.Slice(p, 1)) }

// A kept is the tape's record of an allocation. Its size is negative if it has no shadow.
type kept struct {
	base unsafe.Pointer
	size int
}

func (t *Tape) keep(e shadow.Extent, shadowed bool) {
	if shadowed {
		Push(t, kept{e.Base, int(e.Size)})
		t.shadows().Add(e)
	} else {
		Push(t, kept{e.Base, -int(e.Size)})
	}
	t.laneBytes += int64(e.Size)
}

// Release undoes the last Keep. It is for generated code.
func (t *Tape) Release() {
	k := Pop[kept](t)
	if t.laneBytes -= int64(max(k.size, -k.size)); k.size > 0 {
		t.dropShadow(shadow.Extent{Base: k.base, Size: uintptr(k.size)})
	}
}

func (t *Tape) dropShadow(e shadow.Extent) {
	a := &t.adjoints
	if t.repeating() {
		t.shadows().Zero(e)
		a.released = append(a.released, e)
		return
	}
	for _, e := range a.released {
		t.shadows().Remove(e)
	}
	clear(a.released)
	a.released = a.released[:0]
	t.shadows().Remove(e)
}

func layoutOf[T any]() *shadow.Layout { return shadow.LayoutOf(reflect.TypeFor[T]()) }

// Add adds the floats in v to those in *p. It is for generated code that cannot name them.
func Add[T any](p *T, v T) { layoutOf[T]().Move(unsafe.Pointer(p), unsafe.Pointer(&v), 1) }

// Field returns the address of a struct's i'th field, for generated code that cannot name it.
func Field[F, S any](s *S, i int) *F {
	return (*F)(unsafe.Add(unsafe.Pointer(s), reflect.TypeFor[S]().Field(i).Offset))
}
