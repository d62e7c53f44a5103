package mem

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A Place is some consecutive variables of one type.
type Place struct {
	P    unsafe.Pointer
	N    int
	Elem reflect.Type
}

// Bytes returns its memory.
func (p Place) Bytes() []byte { return unsafe.Slice((*byte)(p.P), uintptr(p.N)*p.Elem.Size()) }

// Extent returns where that is.
func (p Place) Extent() shadow.Extent {
	return shadow.Extent{Base: p.P, Size: uintptr(p.N) * p.Elem.Size()}
}

// PlacesInto returns a Memory that holds nothing, and appends each place to a list.
func PlacesInto(list *[]Place) *Memory {
	return &Memory{Observe: func(p unsafe.Pointer, n int, elem reflect.Type) { *list = append(*list, Place{p, n, elem}) }}
}

// UnionOf returns the memory that is in any of some places.
func UnionOf(places []Place) *shadow.Map {
	extents := new(shadow.Map)
	for _, p := range places {
		extents.Add(p.Extent())
	}
	return extents
}

// HoldPlace adds a place that Observe was shown. A map is shown as a variable
// that refers to it, so its entries are added too.
func (m *Memory) HoldPlace(p Place) {
	m.HoldValues(p.P, p.N, p.Elem)
	if p.Elem.Kind() == reflect.Map && p.N == 1 && *(*unsafe.Pointer)(p.P) != nil {
		holdMapValue(m, addressable(reflect.NewAt(p.Elem, p.P).Elem()))
	}
}
