package adjoint

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// ShadowAt returns the shadow of some bytes, whose allocation is known to go on for spare more.
func (t *Tape) ShadowAt(p unsafe.Pointer, size, spare uintptr) unsafe.Pointer {
	return t.shadowOfElements(p, size, spare, store.Word)
}

func (t *Tape) shadowOfElements(p unsafe.Pointer, size, spare, elem uintptr) unsafe.Pointer {
	s := t.Shadows.OfElements(shadow.Extent{Base: p, Size: size}, spare, elem)
	if s == nil {
		process.Fail(t.Reversing(), "cannot differentiate: an array is used in overlapping parts, and adprof did not see it allocated\n"+
			"    allocate it in the function that is differentiated, or pass it to that function")
	}
	return s
}

// A Header is a slice of any type.
type Header struct {
	data     unsafe.Pointer
	len, cap uintptr
}

// ShadowOfSlice returns the adjoints of a slice whose elements have the given size.
func (t *Tape) ShadowOfSlice(s Header, elem uintptr) unsafe.Pointer {
	size, spare := s.len*elem, (s.cap-s.len)*elem
	if size == 0 {
		return s.data
	} else if p := t.Shadows.Recent(uintptr(s.data), size, spare); p != nil {
		return p
	}
	return t.shadowOfElements(s.data, size, spare, elem)
}

// Shadowed returns s, having seen to it that it has one shadow.
func Shadowed[S ~[]T, T any](t *Tape, s S) S {
	if e := extentOf(s[:len(s):len(s)]); e.Size > 0 {
		t.Shadows.Provide(e, uintptr(cap(s)-len(s))*unsafe.Sizeof(s[0]))
	}
	return s
}

// ShadowOfVariable returns the adjoint of a variable of the given size.
func (t *Tape) ShadowOfVariable(p unsafe.Pointer, size uintptr) unsafe.Pointer {
	if p == nil || size == 0 {
		return p
	} else if s := t.Shadows.Recent(uintptr(p), size, 0); s != nil {
		return s
	}
	return t.shadowOfElements(p, size, 0, size)
}

// Shadow returns the adjoints of a slice's elements.
func Shadow[S ~[]T, T any](t *Tape, s S) S {
	return unsafe.Slice((*T)(t.ShadowOfSlice(*(*Header)(unsafe.Pointer(&s)), unsafe.Sizeof(s[0]))), len(s))
}

// Safe returns p, or a zero value if that is nil. With At, it lets generated
// code look up a shadow ahead of a loop that may never use it.
func Safe[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

// At returns s[i], or the zero value if there is none.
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
// backward sweep uses. It counts as tape until Release.
func Keep[S ~[]T, T any](t *Tape, s S) {
	l := store.LaneOf[T](&t.Store)
	if l.Layout.HasFloats() {
		t.Allocations.add(extentOf(s))
	}
	if t.Discarding() {
		return
	}
	noteFresh(t, s)
	t.keep(extentOf(s), l.Layout.HasFloats() || !l.Flat) // LinkShadows gives references a shadow too.
}

// KeepVar is Keep for one variable.
func KeepVar[T any](t *Tape, p *T) { Keep(t, unsafe.Slice(p, 1)) }

// A Kept is the tape's record of an allocation. Its size is negative if it has no shadow.
type Kept struct {
	base unsafe.Pointer
	size int
}

func (t *Tape) keep(e shadow.Extent, shadowed bool) {
	if shadowed {
		tape.Push(&t.Tape, Kept{e.Base, int(e.Size)})
		t.addShadow(e)
	} else {
		tape.Push(&t.Tape, Kept{e.Base, -int(e.Size)})
	}
	t.LaneBytes += int64(e.Size)
}

// Release undoes the last Keep.
func (t *Tape) Release() {
	k := tape.Pop[Kept](&t.Tape)
	if t.LaneBytes -= int64(max(k.size, -k.size)); k.size > 0 {
		t.dropShadow(shadow.Extent{Base: k.base, Size: uintptr(k.size)})
	}
}

func (t *Tape) dropShadow(e shadow.Extent) {
	if t.repeating() {
		t.Shadows.ClearRegions(e)
		t.released = append(t.released, e)
		return
	}
	for _, e := range t.released {
		t.Shadows.Remove(e)
	}
	clear(t.released)
	t.released = t.released[:0]
	t.Shadows.Remove(e)
}

func layoutOf[T any]() *shadow.Layout { return shadow.LayoutOf(reflect.TypeFor[T]()) }

// Add adds the floats in v to those in *p. It is for generated code that cannot name them.
func Add[T any](p *T, v T) { layoutOf[T]().Move(unsafe.Pointer(p), unsafe.Pointer(&v), 1) }

// Field returns the address of a struct's i'th field, for generated code that cannot name it.
func Field[F, S any](s *S, i int) *F {
	return (*F)(unsafe.Add(unsafe.Pointer(s), reflect.TypeFor[S]().Field(i).Offset))
}
