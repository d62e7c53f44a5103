package fixedpoint

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Roots lists the floats in memory that a fixed-point loop may write, each by
// the path that leads to it, in an order that does not change.
type Roots struct {
	w      mem.Walker
	roots  int
	strips []strip
	// allocations has the whole of each variable, and each slice to its capacity.
	allocations []shadow.Extent
}

// Add appends the memory that root refers to, entering the struct fields of the given names as [mem.HoldDeep] does.
func (r *Roots) Add(root any, fields ...string) {
	// Another root may have reached the same memory, and yet entered other fields.
	clear(r.w.Seen)
	r.w.Fields = fields
	r.roots++
	r.follow(reflect.ValueOf(root), mem.Along(1<<63, r.roots))
}

func (r *Roots) follow(v reflect.Value, path uint64) { r.w.Follow(v, path, r) }

// Target appends what a pointer or a slice refers to.
func (r *Roots) Target(v reflect.Value, path uint64) {
	n, capacity := mem.Lengths(v)
	p, elem := v.UnsafePointer(), v.Type().Elem()
	if p == nil {
		return
	}
	if shadow.LayoutOf(elem).HasFloats() {
		r.strips = appendStrips(r.strips, p, n, elem, mem.Along(path, -2), r.w.Enters)
		r.allocations = append(r.allocations, shadow.Extent{Base: p, Size: uintptr(capacity) * elem.Size()})
	}
	if !shadow.Flat(elem) && r.w.First(mem.Place{P: p, N: n, Elem: elem}) {
		for i := range n {
			r.follow(reflect.NewAt(elem, unsafe.Add(p, uintptr(i)*elem.Size())).Elem(), mem.Along(path, i))
		}
	}
}

var keySeed = maphash.MakeSeed()

// Entries visits a map in the order of its keys.
func (r *Roots) Entries(v reflect.Value, path uint64) {
	if shadow.Flat(v.Type().Key()) && shadow.Flat(v.Type().Elem()) || !r.w.First(mem.Place{P: v.UnsafePointer(), N: 0, Elem: v.Type()}) {
		return
	}
	type entry struct {
		name       string
		key, value reflect.Value
	}
	var entries []entry
	for it := v.MapRange(); it.Next(); {
		entries = append(entries, entry{keyName(it.Key()), it.Key(), it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.name, b.name) })
	for _, e := range entries {
		path := mem.Along(path, int(maphash.String(keySeed, e.name)))
		r.follow(e.key, mem.Along(path, 0))
		r.follow(e.value, mem.Along(path, 1))
	}
}

// keyName spells a map's key. A pointer is spelt by its address, since what it points to may change.
func keyName(key reflect.Value) string {
	switch {
	case key.Kind() == reflect.Interface && !key.IsNil():
		return keyName(key.Elem())
	case key.Kind() == reflect.Pointer:
		return fmt.Sprint(key.UnsafePointer())
	}
	return fmt.Sprintf("%#v", key)
}
