package ad

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Extents is a list of memory that holds floats, in the order found. It is for generated code.
type Extents struct {
	list  []shadow.Extent
	elems []reflect.Type // of each, if exact
	w     walker
	exact bool // slices are taken to their length only
	maps  bool // are entered, although their order changes from walk to walk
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
		for i := 0; i < v.Len() && !isFlat(v.Type()); i++ {
			x.references(v.Index(i))
		}
	case reflect.Interface:
		x.references(v.Elem())
	case reflect.Map:
		for it := v.MapRange(); x.maps && it.Next(); {
			x.references(it.Value())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if x.w.enters(v.Type().Field(i).Name) {
				x.references(v.Field(i))
			}
		}
	default:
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
	return !isFlat(elem) && x.w.first(reference{v.UnsafePointer(), n, elem})
}

func extentsOf(list func(*Extents)) []shadow.Extent {
	var x Extents
	list(&x)
	return x.list
}

// Track notes memory that was allocated where generated code could not Keep it.
// Parts of one array must share one shadow, so its whole extent has to be known
// before any part is asked for. It is for generated code.
func Track[T any](t *Tape, root T, fields ...string) {
	if u, ok := any(root).([]float64); ok {
		t.shadows().Add(extentOf(u))
		return
	}
	x := &t.adjoints.tracked
	x.maps, x.w.fields = true, append(x.w.fields[:0], fields...)
	inspect(t, root, root, func(v, _ reflect.Value) { x.references(v) })
	for _, e := range x.list {
		t.shadows().Add(e)
	}
	clear(x.list)
	clear(x.w.seen)
	x.list = x.list[:0]
}

// inspect gives visit two values, without the allocations that putting them in interfaces would take.
func inspect[T any](t *Tape, a, b T, visit func(a, b reflect.Value)) {
	l := laneOf[T](&t.adjoints.inspected)
	l.push(a)
	l.push(b)
	visit(reflect.ValueOf(l.at(l.n-2)).Elem(), reflect.ValueOf(l.top()).Elem())
	l.drop(2)
}

// A handover is the memory that a checkpointed call allocated and handed out.
// Its replay allocates elsewhere, so the adjoints gathered meanwhile must follow.
type handover struct {
	t       *Tape
	extents []shadow.Extent
	bytes   int64
}

func (h handover) restore()          { h.t.adjoints.handed = h.extents }
func (h handover) current() restorer { return handover{t: h.t} }
func (h handover) size() int64       { return h.bytes }

// HandOut watches a checkpointed call that may hand out memory. List gives what
// the caller can reach: before the call here, and after it to the result, which
// adds the new memory to the snapshot. It is for generated code.
func (t *Tape) HandOut(list func(*Extents)) func(list func(*Extents)) {
	var known shadow.Map
	for _, e := range extentsOf(list) {
		known.Add(e)
	}
	return func(list func(*Extents)) {
		h := handover{t: t, extents: extentsOf(list)}
		for _, e := range h.extents {
			h.bytes += int64(unsafe.Sizeof(e) + known.Add(e))
			t.shadows().Add(e)
		}
		t.beforePush()
		t.checkpoints.snapshots.holdCopy(h)
	}
}

// HandBack precedes the replay of a call that HandOut watched. The result, given
// the same list after the replay, moves the adjoints to the new memory. It is for generated code.
func (t *Tape) HandBack() func(list func(*Extents)) {
	first := t.adjoints.handed
	t.adjoints.handed = nil
	return func(list func(*Extents)) { t.moveShadows(first, extentsOf(list)) }
}

func (t *Tape) moveShadows(from, to []shadow.Extent) {
	if !slices.EqualFunc(from, to, func(a, b shadow.Extent) bool { return (a.Size == 0) == (b.Size == 0) }) {
		fail(t.checkpoints.reversing, "the replay hands out other memory than the first run did")
	}
	for _, e := range to {
		t.shadows().Add(e)
	}
	for i, e := range from {
		// The two runs may round a capacity differently. The new shadow is still all zeros.
		if size := min(e.Size, to[i].Size); e.Base != to[i].Base && size > 0 {
			copy(unsafe.Slice((*byte)(t.shadowAt(to[i].Base, size, 0)), size), unsafe.Slice((*byte)(t.shadowAt(e.Base, size, 0)), size))
		}
	}
	for i, e := range from {
		if e.Base != to[i].Base {
			t.dropShadow(e)
		}
	}
}
