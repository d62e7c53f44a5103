package adjoint

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// LinkShadows returns the adjoint of v in the form that a hand-written backward sweep
// takes: a value of the same shape, whose slices and pointers lead to shadows.
// It is good until UnlinkShadows.
func LinkShadows[T any](t *Tape, v T) (adjoint T) {
	m := linker{t: t}
	m.link(unsafe.Pointer(&adjoint), unsafe.Pointer(&v), reflect.TypeFor[T](), false)
	return adjoint
}

// UnlinkShadows follows the backward sweep that was given the results of LinkShadows.
func (t *Tape) UnlinkShadows() {
	// The collector does not look in shadows, so no pointer may stay in one.
	for _, p := range t.links {
		*p = 0
	}
	t.links = t.links[:0]
}

type linker struct {
	mem.Walker
	t *Tape
}

// link fills in the references of the adjoint at dst, given the variable at src.
func (m *linker) link(dst, src unsafe.Pointer, t reflect.Type, inShadow bool) {
	switch v := reflect.NewAt(t, src).Elem(); t.Kind() {
	case reflect.Array:
		m.elements(dst, src, t.Len(), t.Elem(), inShadow)
	case reflect.Struct:
		for i := range t.NumField() {
			f := t.Field(i)
			m.link(unsafe.Add(dst, f.Offset), unsafe.Add(src, f.Offset), f.Type, inShadow)
		}
	case reflect.Pointer, reflect.Slice:
		n, elem := 1, t.Elem()
		if t.Kind() == reflect.Slice {
			n = v.Len()
		}
		if v.IsNil() || n == 0 || shadow.IsTape(t) || shadow.Flat(elem) && !shadow.LayoutOf(elem).HasFloats() || elem.Size() == 0 {
			return
		}
		target := m.t.shadowOfElements(v.UnsafePointer(), uintptr(n)*elem.Size(), 0, elem.Size())
		if *(*unsafe.Pointer)(dst) = target; t.Kind() == reflect.Slice {
			(*Header)(dst).len, (*Header)(dst).cap = uintptr(n), uintptr(n)
		}
		if inShadow {
			m.t.links = append(m.t.links, (*uintptr)(dst))
		}
		if m.First(mem.Place{P: v.UnsafePointer(), N: n, Elem: elem}) {
			m.elements(target, v.UnsafePointer(), n, elem, true)
		}
	default:
	}
}

func (m *linker) elements(dst, src unsafe.Pointer, n int, elem reflect.Type, inShadow bool) {
	for i := uintptr(0); i < uintptr(n) && !shadow.Flat(elem); i++ {
		m.link(unsafe.Add(dst, i*elem.Size()), unsafe.Add(src, i*elem.Size()), elem, inShadow)
	}
}
