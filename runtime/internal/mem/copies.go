package mem

import (
	"bytes"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

func (m *Memory) HoldValues(p unsafe.Pointer, n int, t reflect.Type) {
	switch {
	case m.Observe != nil:
		m.Observe(p, n, t)
	case shadow.Flat(t):
		m.HoldBytes(unsafe.Slice((*byte)(p), uintptr(n)*t.Size()))
	default:
		for i := range uintptr(n) {
			m.HoldCopy(ValueCopy{Place: reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem()}.Current())
		}
	}
}

func holdMapValue(m *Memory, v reflect.Value) {
	if m.Observe != nil {
		p := v.UnsafePointer()
		m.Observe(unsafe.Pointer(&p), 1, v.Type())
		return
	}
	m.HoldCopy(EntriesCopy{Place: v}.Current())
}

type ValueCopy struct{ Place, saved reflect.Value }

func (c ValueCopy) Current() Restorer { return ValueCopy{c.Place, Addressable(c.Place)} }
func (c ValueCopy) Size() int64       { return int64(c.Place.Type().Size()) }

func (c ValueCopy) Restore() {
	if !sameBytes(c.Place, c.saved) {
		c.Place.Set(c.saved)
	}
}

type EntriesCopy struct{ Place, saved reflect.Value }

func (c EntriesCopy) Current() Restorer {
	saved := reflect.MakeMapWithSize(c.Place.Type(), c.Place.Len())
	copyEntries(saved, c.Place)
	return EntriesCopy{c.Place, saved}
}

func (c EntriesCopy) Size() int64 {
	t := c.Place.Type()
	return int64(c.saved.Len()) * int64(t.Key().Size()+t.Elem().Size())
}

func (c EntriesCopy) Restore() {
	same := c.Place.Len() == c.saved.Len()
	for it := c.saved.MapRange(); same && it.Next(); {
		now := c.Place.MapIndex(it.Key())
		same = now.IsValid() && sameBytes(Addressable(now), Addressable(it.Value()))
	}
	if !same {
		c.Place.Clear()
		copyEntries(c.Place, c.saved)
	}
}

func copyEntries(dst, src reflect.Value) {
	for it := src.MapRange(); it.Next(); {
		dst.SetMapIndex(it.Key(), it.Value())
	}
}

// Addressable returns a copy of v in a variable of its own.
func Addressable(v reflect.Value) reflect.Value {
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
