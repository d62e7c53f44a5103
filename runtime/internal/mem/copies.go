package mem

import (
	"bytes"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// HoldValues adds n variables of type t.
func (m *Memory) HoldValues(p unsafe.Pointer, n int, t reflect.Type) {
	switch {
	case m.Observe != nil:
		m.Observe(p, n, t)
	case shadow.Flat(t):
		m.HoldBytes(unsafe.Slice((*byte)(p), uintptr(n)*t.Size()))
	case m.dry:
		m.opaque += int64(n) * (copyOverhead + int64(t.Size()))
	default:
		for i := range uintptr(n) {
			m.HoldCopy(valueCopy{place: reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem()}.Current())
		}
	}
}

func holdMapValue(m *Memory, v reflect.Value) {
	if m.Observe != nil {
		p := v.UnsafePointer()
		m.Observe(unsafe.Pointer(&p), 1, v.Type())
		return
	}
	m.HoldCopy(entriesCopy{place: v}.Current())
}

// CopyValue returns a copy of a variable.
func CopyValue(v reflect.Value) Restorer { return valueCopy{place: v}.Current() }

// CopyEntries returns a copy of the entries of the map that a variable now refers to.
func CopyEntries(v reflect.Value) Restorer { return entriesCopy{place: addressable(v)}.Current() }

type valueCopy struct{ place, saved reflect.Value }

func (c valueCopy) Current() Restorer { return valueCopy{c.place, addressable(c.place)} }
func (c valueCopy) Size() int64       { return int64(c.place.Type().Size()) }

func (c valueCopy) Restore() {
	if !sameBytes(c.place, c.saved) {
		c.place.Set(c.saved)
	}
}

type entriesCopy struct{ place, saved reflect.Value }

func (c entriesCopy) Current() Restorer {
	saved := reflect.MakeMapWithSize(c.place.Type(), c.place.Len())
	insertAll(saved, c.place)
	return entriesCopy{c.place, saved}
}

func (c entriesCopy) Size() int64 {
	t := c.place.Type()
	return int64(c.saved.Len()) * int64(t.Key().Size()+t.Elem().Size())
}

func (c entriesCopy) Restore() {
	same := c.place.Len() == c.saved.Len()
	for it := c.saved.MapRange(); same && it.Next(); {
		now := c.place.MapIndex(it.Key())
		same = now.IsValid() && sameBytes(addressable(now), addressable(it.Value()))
	}
	if !same {
		c.place.Clear()
		insertAll(c.place, c.saved)
	}
}

func insertAll(dst, src reflect.Value) {
	for it := src.MapRange(); it.Next(); {
		dst.SetMapIndex(it.Key(), it.Value())
	}
}

// addressable returns a copy of v in a variable of its own.
func addressable(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

func sameBytes(a, b reflect.Value) bool {
	size := a.Type().Size()
	return bytes.Equal(
		unsafe.Slice((*byte)(a.Addr().UnsafePointer()), size),
		unsafe.Slice((*byte)(b.Addr().UnsafePointer()), size))
}
