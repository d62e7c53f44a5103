package shadow

import (
	"reflect"
	"sync"
	"unsafe"
)

// A Layout says where the floats are in a value of some type.
type Layout struct {
	size uintptr
	runs []run
}

// A run is consecutive floats of one width.
type run struct {
	offset, width uintptr
	count         int
}

// Float64 is the layout of a float64.
var Float64 = &Layout{8, []run{{0, 8, 1}}}

var layouts sync.Map // of reflect.Type to *Layout

// LayoutOf returns the layout of t.
func LayoutOf(t reflect.Type) *Layout {
	if t.Kind() == reflect.Float64 {
		return Float64
	}
	if l, ok := layouts.Load(t); ok {
		return l.(*Layout)
	}
	l := &Layout{size: t.Size()}
	l.add(t, 0)
	layouts.Store(t, l)
	return l
}

func (l *Layout) add(t reflect.Type, offset uintptr) {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64:
		if last := len(l.runs) - 1; last >= 0 && l.runs[last].width == t.Size() && l.runs[last].offset+uintptr(l.runs[last].count)*t.Size() == offset {
			l.runs[last].count++
		} else {
			l.runs = append(l.runs, run{offset, t.Size(), 1})
		}
	case reflect.Complex64:
		l.add(reflect.TypeFor[[2]float32](), offset)
	case reflect.Complex128:
		l.add(reflect.TypeFor[[2]float64](), offset)
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			l.add(t.Elem(), offset+i*t.Elem().Size())
		}
	case reflect.Struct:
		for i := range t.NumField() {
			l.add(t.Field(i).Type, offset+t.Field(i).Offset)
		}
	default:
	}
}

// Size returns the size of the type.
func (l *Layout) Size() uintptr { return l.size }

// HasFloats reports whether the type holds any.
func (l *Layout) HasFloats() bool { return len(l.runs) > 0 }

// EachFloat visits the offset and the width of each float in one value.
func (l *Layout) EachFloat(visit func(offset, width uintptr)) {
	for _, r := range l.runs {
		for i := range uintptr(r.count) {
			visit(r.offset+i*r.width, r.width)
		}
	}
}

// Move adds the floats of n values at from to those at to, and zeroes them. The
// two may overlap: it is the adjoint of copying n values from to to from.
func (l *Layout) Move(to, from unsafe.Pointer, n int) {
	if l == Float64 {
		move(unsafe.Slice((*float64)(to), n), unsafe.Slice((*float64)(from), n))
		return
	}
	for i := range uintptr(n) {
		if uintptr(to) > uintptr(from) {
			i = uintptr(n) - 1 - i
		}
		for _, r := range l.runs {
			a, b := unsafe.Add(to, i*l.size+r.offset), unsafe.Add(from, i*l.size+r.offset)
			if r.width == 8 {
				move(unsafe.Slice((*float64)(a), r.count), unsafe.Slice((*float64)(b), r.count))
			} else {
				move(unsafe.Slice((*float32)(a), r.count), unsafe.Slice((*float32)(b), r.count))
			}
		}
	}
}

// move goes in the direction in which it takes each value before adding to it.
func move[F float32 | float64](to, from []F) {
	if uintptr(unsafe.Pointer(unsafe.SliceData(to))) > uintptr(unsafe.Pointer(unsafe.SliceData(from))) {
		for i := len(from) - 1; i >= 0; i-- {
			v := from[i]
			from[i] = 0
			to[i] += v
		}
		return
	}
	for i, v := range from {
		from[i] = 0
		to[i] += v
	}
}
