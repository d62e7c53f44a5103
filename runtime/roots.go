package ad

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Roots lists the floats in memory that a fixed-point loop may write, each by
// the path that leads to it, in an order that does not change. It is for generated code.
type Roots struct {
	w      walker
	roots  int
	strips []strip
	// allocations has the whole of each variable, and each slice to its capacity.
	allocations []shadow.Extent
}

// Add appends the memory that root refers to, entering the struct fields of the given names as [HoldDeep] does.
func (r *Roots) Add(root any, fields ...string) {
	// Another root may have reached the same memory, and yet entered other fields.
	clear(r.w.seen)
	r.w.fields = fields
	r.roots++
	r.references(reflect.ValueOf(root), along(1<<63, r.roots))
}

func (r *Roots) references(v reflect.Value, path uint64) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.Type() != reflect.TypeFor[*Tape]() {
			r.variables(v, 1, 1, path)
		}
	case reflect.Slice:
		r.variables(v, v.Len(), v.Cap(), path)
	case reflect.Interface:
		r.references(v.Elem(), path)
	case reflect.Map:
		r.entries(v, path)
	case reflect.Array:
		for i := 0; i < v.Len() && !shadow.Flat(v.Type()); i++ {
			r.references(v.Index(i), along(path, i))
		}
	case reflect.Struct:
		r.w.eachField(v, func(i int, field reflect.Value) { r.references(field, along(path, i)) })
	case reflect.Func:
		for i, variable := range r.w.captured(v) {
			r.references(reflect.ValueOf(variable), along(path, i))
		}
	default:
	}
}

// variables appends what a pointer or a slice refers to.
func (r *Roots) variables(v reflect.Value, n, capacity int, path uint64) {
	p, elem := v.UnsafePointer(), v.Type().Elem()
	if p == nil {
		return
	}
	if shadow.LayoutOf(elem).HasFloats() {
		r.strips = appendStrips(r.strips, p, n, elem, along(path, -2), r.w.enters)
		r.allocations = append(r.allocations, shadow.Extent{Base: p, Size: uintptr(capacity) * elem.Size()})
	}
	if !shadow.Flat(elem) && r.w.first(reference{p, n, elem}) {
		for i := range n {
			r.references(reflect.NewAt(elem, unsafe.Add(p, uintptr(i)*elem.Size())).Elem(), along(path, i))
		}
	}
}

var keySeed = maphash.MakeSeed()

// entries visits a map in the order of its keys.
func (r *Roots) entries(v reflect.Value, path uint64) {
	if shadow.Flat(v.Type().Key()) && shadow.Flat(v.Type().Elem()) || !r.w.first(reference{v.UnsafePointer(), 0, v.Type()}) {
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
		path := along(path, int(maphash.String(keySeed, e.name)))
		r.references(e.key, along(path, 0))
		r.references(e.value, along(path, 1))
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
