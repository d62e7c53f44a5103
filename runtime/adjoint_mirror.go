package ad

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Mirror returns the adjoint of v in the form that a hand-written backward sweep
// takes: a value of the same shape, whose slices and pointers lead to shadows.
// It is good until Unmirror. It is for generated code.
func Mirror[T any](t *Tape, v T) (adjoint T) {
	m := mirror{t: t}
	m.link(unsafe.Pointer(&adjoint), unsafe.Pointer(&v), reflect.TypeFor[T](), false)
	return adjoint
}

// Unmirror follows the backward sweep that was given mirrors. It is for generated code.
func (t *Tape) Unmirror() {
	// The collector does not look in shadows, so no pointer may stay in one.
	for _, p := range t.adjoints.links {
		*p = 0
	}
	t.adjoints.links = t.adjoints.links[:0]
}

type mirror struct {
	walker
	t *Tape
}

// link fills in the references of the adjoint at dst, given the variable at src.
func (m *mirror) link(dst, src unsafe.Pointer, t reflect.Type, inShadow bool) {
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
		if v.IsNil() || n == 0 || t == reflect.TypeFor[*Tape]() || shadow.Flat(elem) && !shadow.LayoutOf(elem).HasFloats() || elem.Size() == 0 {
			return
		}
		target := m.t.shadowAt(v.UnsafePointer(), uintptr(n)*elem.Size(), 0)
		if *(*unsafe.Pointer)(dst) = target; t.Kind() == reflect.Slice {
			(*header)(dst).len, (*header)(dst).cap = uintptr(n), uintptr(n)
		}
		if inShadow {
			m.t.adjoints.links = append(m.t.adjoints.links, (*uintptr)(dst))
		}
		if m.first(reference{v.UnsafePointer(), n, elem}) {
			m.elements(target, v.UnsafePointer(), n, elem, true)
		}
	default:
	}
}

func (m *mirror) elements(dst, src unsafe.Pointer, n int, elem reflect.Type, inShadow bool) {
	for i := uintptr(0); i < uintptr(n) && !shadow.Flat(elem); i++ {
		m.link(unsafe.Add(dst, i*elem.Size()), unsafe.Add(src, i*elem.Size()), elem, inShadow)
	}
}
