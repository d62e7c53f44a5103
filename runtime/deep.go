package ad

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// HoldDeep adds to m the memory that root refers to, directly or not, entering
// only the struct fields of the given names; "*" enters all, and "func" enters
// closures, which with "known func" must all have been given to Captures. It is for generated code, where Go
// cannot spell the path: unexported fields of another package, interfaces, type parameters and linked structures.
func HoldDeep(m *Memory, root any, fields ...string) {
	w := walker{
		fields: fields,
		place:  m.holdValues,
		table:  func(v reflect.Value) { holdMapValue(m, v) },
	}
	w.references(reflect.ValueOf(root))
}

// A walker visits the memory reachable from a value, once.
type walker struct {
	fields  []string
	place   func(p unsafe.Pointer, n int, elem reflect.Type)
	table   func(reflect.Value)
	box     func(address uintptr) // if set, it is shown where each interface keeps its value
	seen    map[reference]bool
	stopped bool // nothing more is wanted
}

type reference struct {
	p unsafe.Pointer
	n int
	t reflect.Type
}

func (w *walker) enters(name string) bool {
	return slices.Contains(w.fields, name) || slices.Contains(w.fields, "*")
}

// captured returns what Captures was given for a closure, if closures are entered.
func (w *walker) captured(f reflect.Value) []any {
	if !slices.Contains(w.fields, "func") {
		return nil
	}
	variables := capturedBy(f)
	if variables == nil && slices.Contains(w.fields, "known func") {
		refuseClosure(f)
	}
	return variables
}

// spare reports whether slices are followed up to their capacity.
func (w *walker) spare() bool { return slices.Contains(w.fields, "[:cap]") }

func (w *walker) first(r reference) bool {
	if r.p == nil || w.stopped || w.seen[r] {
		return false
	}
	if w.seen == nil {
		w.seen = map[reference]bool{}
	}
	w.seen[r] = true
	return true
}

// references visits what v refers to, but not v itself.
func (w *walker) references(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.Type() != reflect.TypeFor[*Tape]() {
			w.elements(reference{v.UnsafePointer(), 1, v.Type().Elem()})
		}
	case reflect.Slice:
		n := v.Len()
		if w.spare() {
			n = v.Cap()
		}
		w.elements(reference{v.UnsafePointer(), n, v.Type().Elem()})
	case reflect.Interface:
		if w.box != nil {
			w.box((*[2]uintptr)(addressOf(v))[1])
		}
		w.references(v.Elem())
	case reflect.Func:
		for _, variable := range w.captured(v) {
			w.references(reflect.ValueOf(variable))
		}
	case reflect.Map:
		w.entries(v)
	case reflect.Array:
		for i := 0; i < v.Len() && !shadow.Flat(v.Type()); i++ {
			w.references(v.Index(i))
		}
	case reflect.Struct:
		w.eachField(v, func(_ int, field reflect.Value) { w.references(field) })
	default:
	}
}

// within is references for a variable of which every field is entered.
func (w *walker) within(p unsafe.Pointer, t reflect.Type) {
	switch {
	case shadow.Flat(t):
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			w.within(unsafe.Add(p, t.Field(i).Offset), t.Field(i).Type)
		}
	case t.Kind() == reflect.Array:
		for i := range uintptr(t.Len()) {
			w.within(unsafe.Add(p, i*t.Elem().Size()), t.Elem())
		}
	default:
		w.references(reflect.NewAt(t, p).Elem())
	}
}

// eachField visits those fields of a struct that are entered and hold references, as if they were exported.
func (w *walker) eachField(v reflect.Value, visit func(i int, field reflect.Value)) {
	var p unsafe.Pointer
	for i := range v.NumField() {
		if f := v.Type().Field(i); w.enters(f.Name) && !shadow.Flat(f.Type) {
			if p == nil {
				p = addressOf(v)
			}
			visit(i, reflect.NewAt(f.Type, unsafe.Add(p, f.Offset)).Elem())
		}
	}
}

// addressOf returns the address of v, or of a copy if it has none.
func addressOf(v reflect.Value) unsafe.Pointer {
	if !v.CanAddr() {
		v = addressable(v)
	}
	return v.Addr().UnsafePointer()
}

func (w *walker) entries(v reflect.Value) {
	p := v.UnsafePointer()
	if !w.first(reference{p, 0, v.Type()}) {
		return
	}
	// The variable may come to refer to another map.
	v = reflect.NewAt(v.Type(), unsafe.Pointer(&p)).Elem()
	w.table(v)
	for it := v.MapRange(); it.Next(); {
		w.references(it.Key())
		w.references(it.Value())
	}
}

// elements visits r.n variables of type r.t, and what they refer to.
func (w *walker) elements(r reference) {
	if r.n > 0 && r.t.Size() > 0 && w.first(r) {
		w.variables(r.p, r.n, r.t)
	}
}

func (w *walker) variables(p unsafe.Pointer, n int, t reflect.Type) {
	switch {
	case t.Size() == 0:
	case t.Kind() == reflect.Array:
		w.variables(p, n*t.Len(), t.Elem())
	case t.Kind() == reflect.Struct && !w.whole(t):
		for f := range t.NumField() {
			if field := t.Field(f); w.enters(field.Name) {
				for i := range uintptr(n) {
					w.variables(unsafe.Add(p, i*t.Size()+field.Offset), 1, field.Type)
				}
			}
		}
	default:
		w.place(p, n, t)
		if shadow.Flat(t) {
			return
		}
		for i := range uintptr(n) {
			w.references(reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem())
		}
	}
}

// whole reports whether a struct can be visited as one place.
func (w *walker) whole(t reflect.Type) bool {
	for i := range t.NumField() {
		if f := t.Field(i); !w.enters(f.Name) || f.Type.Kind() == reflect.Struct && !w.whole(f.Type) {
			return false
		}
	}
	return shadow.Flat(t)
}

func (m *Memory) holdValues(p unsafe.Pointer, n int, t reflect.Type) {
	switch {
	case m.observe != nil:
		m.observe(p, n, t)
	case shadow.Flat(t):
		m.holdBytes(unsafe.Slice((*byte)(p), uintptr(n)*t.Size()))
	default:
		for i := range uintptr(n) {
			m.holdCopy(valueCopy{place: reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem()}.current())
		}
	}
}

func holdMapValue(m *Memory, v reflect.Value) {
	if m.observe != nil {
		p := v.UnsafePointer()
		m.observe(unsafe.Pointer(&p), 1, v.Type())
		return
	}
	m.holdCopy(entriesCopy{place: v}.current())
}

type valueCopy struct{ place, saved reflect.Value }

func (c valueCopy) current() restorer { return valueCopy{c.place, addressable(c.place)} }
func (c valueCopy) size() int64       { return int64(c.place.Type().Size()) }

func (c valueCopy) restore() {
	if !sameBytes(c.place, c.saved) {
		c.place.Set(c.saved)
	}
}

type entriesCopy struct{ place, saved reflect.Value }

func (c entriesCopy) current() restorer {
	saved := reflect.MakeMapWithSize(c.place.Type(), c.place.Len())
	copyEntries(saved, c.place)
	return entriesCopy{c.place, saved}
}

func (c entriesCopy) size() int64 {
	t := c.place.Type()
	return int64(c.saved.Len()) * int64(t.Key().Size()+t.Elem().Size())
}

func (c entriesCopy) restore() {
	same := c.place.Len() == c.saved.Len()
	for it := c.saved.MapRange(); same && it.Next(); {
		now := c.place.MapIndex(it.Key())
		same = now.IsValid() && sameBytes(addressable(now), addressable(it.Value()))
	}
	if !same {
		c.place.Clear()
		copyEntries(c.place, c.saved)
	}
}

func copyEntries(dst, src reflect.Value) {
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
