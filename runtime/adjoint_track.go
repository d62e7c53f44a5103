package ad

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Extents is a list of memory that holds floats, in the order found. It is for generated code.
type Extents struct {
	list      []shadow.Extent
	elems     []reflect.Type // of each, if exact
	w         walker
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
	x.w.fields = fields
	x.references(reflect.ValueOf(root))
}

func (x *Extents) references(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.Type() != reflect.TypeFor[*Tape]() && x.variables(v, 1) {
			x.references(v.Elem())
		}
	case reflect.Slice:
		n, elem := v.Cap(), v.Type().Elem()
		if x.exact {
			n = v.Len()
		}
		if x.variables(v, n) {
			for i := range uintptr(n) {
				x.references(reflect.NewAt(elem, unsafe.Add(v.UnsafePointer(), i*elem.Size())).Elem())
			}
		}
	case reflect.Array:
		for i := 0; i < v.Len() && !shadow.Flat(v.Type()); i++ {
			x.references(v.Index(i))
		}
	case reflect.Interface:
		x.references(v.Elem())
	case reflect.Map:
		if x.maps && !shadow.Flat(v.Type().Elem()) && x.w.first(reference{v.UnsafePointer(), 0, v.Type()}) {
			x.entries(v)
		}
	case reflect.Func:
		for _, variable := range x.w.captured(v) {
			x.references(reflect.ValueOf(variable))
		}
	case reflect.Struct:
		x.w.eachField(v, func(_ int, field reflect.Value) { x.references(field) })
	default:
	}
}

func (x *Extents) entries(m reflect.Value) {
	type entry struct {
		key   []uint64
		value reflect.Value
	}
	var entries []entry
	for it := m.MapRange(); it.Next(); {
		var key scalars
		key.addValue(it.Key())
		entries = append(entries, entry{key.bits, it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return slices.Compare(a.key, b.key) })
	for i, e := range entries {
		x.unordered = x.unordered || i > 0 && slices.Equal(e.key, entries[i-1].key)
		x.references(e.value)
	}
}

// variables appends what a pointer or slice refers to, and reports whether to look inside.
func (x *Extents) variables(v reflect.Value, n int) bool {
	elem := v.Type().Elem()
	if !v.IsNil() && shadow.LayoutOf(elem).HasFloats() {
		x.list = append(x.list, shadow.Extent{Base: v.UnsafePointer(), Size: uintptr(n) * elem.Size()})
		if x.exact {
			x.elems = append(x.elems, elem)
		}
	}
	return !shadow.Flat(elem) && x.w.first(reference{v.UnsafePointer(), n, elem})
}

// Track notes memory that was allocated where generated code could not Keep it.
// Parts of one array must share one shadow, so its whole extent has to be known
// before any part is asked for. It is for generated code.
func Track[T any](t *Tape, root T, fields ...string) {
	x := &t.adjoints.tracked
	if u, ok := any(root).([]float64); ok {
		x.list = append(x.list, extentOf(u))
	} else {
		x.maps, x.w.fields = true, append(x.w.fields[:0], fields...)
		inspect(t, root, root, func(v, _ reflect.Value) { x.references(v) })
	}
	log := &t.adjoints.allocations
	log.count++
	for part, e := range x.list {
		if x.unordered {
			part = unordered
		}
		// Memory that has a shadow is older than an untaped run. A replay lists all, since it gives shadows as it goes.
		if log.watchers > 0 && e.Size > 0 && (!t.Discarding() || !t.shadows().Overlaps(e)) {
			log.list = append(log.list, allocation{ordinal{log.count, part}, e})
		}
		if !t.Discarding() {
			t.shadows().Add(e)
		}
	}
	clear(x.list)
	clear(x.w.seen)
	x.list, x.unordered = x.list[:0], false
}

// inspect gives visit two values, without the allocations that putting them in interfaces would take.
func inspect[T any](t *Tape, a, b T, visit func(a, b reflect.Value)) {
	l := laneOf[T](&t.adjoints.inspected)
	l.push(a)
	l.push(b)
	visit(reflect.ValueOf(l.at(l.n-2)).Elem(), reflect.ValueOf(l.top()).Elem())
	l.drop(2)
}
