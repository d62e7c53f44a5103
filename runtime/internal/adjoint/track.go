package adjoint

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/watch"
)

// Extents is a list of memory that holds floats, in the order found.
type Extents struct {
	list      []shadow.Extent
	elems     []reflect.Type // of each, if exact
	w         mem.Walker
	exact     bool // slices are taken to their length only
	maps      bool // are entered, in the order of their keys
	unordered bool // some keys could not be told apart
}

// Add appends the memory that root refers to, entering the struct fields of the
// given names as HoldDeep does. It takes whole variables, and slices to their capacity.
func (x *Extents) Add(root any, fields ...string) {
	if u, ok := root.([]float64); ok && !x.exact {
		x.list = append(x.list, extentOf(u))
		return
	}
	x.w.Fields = fields
	x.references(reflect.ValueOf(root))
}

func (x *Extents) references(v reflect.Value) { x.w.Follow(v, 0, x) }

// Target appends what a pointer or a slice refers to.
func (x *Extents) Target(v reflect.Value, _ uint64) {
	p, elem := v.UnsafePointer(), v.Type().Elem()
	length, n := mem.Lengths(v)
	if x.exact {
		n = length
	}
	if p != nil && shadow.LayoutOf(elem).HasFloats() {
		x.list = append(x.list, mem.Place{P: p, N: n, Elem: elem}.Extent())
		if x.exact {
			x.elems = append(x.elems, elem)
		}
	}
	if !shadow.Flat(elem) && x.w.First(mem.Place{P: p, N: n, Elem: elem}) {
		for i := range uintptr(n) {
			x.w.Follow(reflect.NewAt(elem, unsafe.Add(p, i*elem.Size())).Elem(), 0, x)
		}
	}
}

// Entries visits a map in the order of its keys.
func (x *Extents) Entries(m reflect.Value, _ uint64) {
	if !x.maps || shadow.Flat(m.Type().Elem()) || !x.w.First(mem.Place{P: m.UnsafePointer(), N: 0, Elem: m.Type()}) {
		return
	}
	type entry struct {
		key   []uint64
		value reflect.Value
	}
	var entries []entry
	for it := m.MapRange(); it.Next(); {
		var key watch.Scalars
		key.AddValue(it.Key())
		entries = append(entries, entry{key.Bits, it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return slices.Compare(a.key, b.key) })
	for i, e := range entries {
		x.unordered = x.unordered || i > 0 && slices.Equal(e.key, entries[i-1].key)
		x.w.Follow(e.value, 0, x)
	}
}

// Track notes memory that was allocated where generated code could not Keep it.
// Parts of one array must share one shadow, so its whole extent has to be known
// before any part is asked for.
func Track[T any](t *Tape, root T, fields ...string) {
	x := &t.tracked
	if u, ok := any(root).([]float64); ok {
		x.list = append(x.list, extentOf(u))
	} else {
		x.maps, x.w.Fields = true, append(x.w.Fields[:0], fields...)
		inspect(t, root, root, func(v, _ reflect.Value) { x.references(v) })
	}
	log := &t.Allocations
	log.count++
	for part, e := range x.list {
		if x.unordered {
			part = unordered
		}
		// Memory that has a shadow is older than an untaped run. A replay lists all, since it gives shadows as it goes.
		if log.watchers > 0 && e.Size > 0 && (!t.Discarding() || !t.Shadows.Overlaps(e)) {
			log.list = append(log.list, allocation{ordinal{log.count, part}, e})
		}
		if log.measurers > 0 && !t.Discarding() && t.Shadows.Overlaps(e) {
			log.noteShadowed(ordinal{log.count, part})
		}
		if !t.Discarding() {
			t.addShadow(e)
		}
	}
	clear(x.list)
	clear(x.w.Seen)
	x.list, x.unordered = x.list[:0], false
}

// inspect gives visit two values, without the allocations that putting them in interfaces would take.
func inspect[T any](t *Tape, a, b T, visit func(a, b reflect.Value)) {
	l := store.LaneOf[T](&t.inspected)
	l.Push(a)
	l.Push(b)
	visit(reflect.ValueOf(l.At(l.N-2)).Elem(), reflect.ValueOf(l.Top()).Elem())
	l.Drop(2)
}

// KeepAll is Keep for the memory that a sync.Pool has just made. What has a shadow already is older, and is left alone.
func (t *Tape) KeepAll(root any, fields ...string) {
	var x Extents
	x.Add(root, fields...)
	x.list = slices.DeleteFunc(x.list, func(e shadow.Extent) bool { return e.Size == 0 || t.Shadows.Overlaps(e) })
	for _, e := range x.list {
		if t.Allocations.add(e); !t.Discarding() {
			t.keep(e, true)
		}
	}
	t.PushInt(len(x.list))
}

// ReleaseAll undoes the last KeepAll.
func (t *Tape) ReleaseAll() {
	for range t.PopInt() {
		t.Release()
	}
}
