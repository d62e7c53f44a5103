package mem

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// HoldDeep adds to m the memory that root refers to, directly or not, entering
// only the struct fields of the given names; "*" enters all, and "func" enters
// closures. It is for generated code, where Go
// cannot spell the path: unexported fields of another package, interfaces, type parameters and linked structures.
func HoldDeep(m *Memory, root any, fields ...string) { holdDeep(m, root, fields, false) }

// HoldDeepChecked is HoldDeep that fails at a closure which has variables, and was not given to Captures.
func HoldDeepChecked(m *Memory, root any, fields ...string) { holdDeep(m, root, fields, true) }

func holdDeep(m *Memory, root any, fields []string, checked bool) {
	w := Walker{
		Fields: fields,
		Visit:  m.HoldValues,
		Table:  func(v reflect.Value) { holdMapValue(m, v) },
	}
	if checked {
		w.unknown = m.refuseClosure
	}
	if m.listing && m.Observe == nil {
		shared := m.walkBy(fields, checked)
		w.Seen, w.layouts, m.walked = shared.seen, shared.layouts, true
	}
	w.References(reflect.ValueOf(root))
}

// A walk is what the calls of HoldDeep with the same arguments have added to one list. Each
// element of a linked structure may lead to all the others, which are then held only once.
type walk struct {
	fields  []string
	checked bool
	seen    map[Place]bool
	layouts map[reflect.Type]*entered
}

func (m *Memory) walkBy(fields []string, checked bool) walk {
	for _, w := range m.walks {
		if w.checked == checked && slices.Equal(w.fields, fields) {
			return w
		}
	}
	m.walks = append(m.walks, walk{slices.Clone(fields), checked, map[Place]bool{}, map[reflect.Type]*entered{}})
	return m.walks[len(m.walks)-1]
}

// BeginList says that the places which are added next will be restored together, and have not changed in between.
func (m *Memory) BeginList() {
	m.EndList()
	m.listing = true
}

// EndList follows them.
func (m *Memory) EndList() {
	for i := 0; m.walked && i < len(m.walks); i++ {
		clear(m.walks[i].seen)
	}
	m.listing, m.walked = false, false
}

// A Walker visits the memory reachable from a value, once.
type Walker struct {
	Fields  []string
	Visit   func(p unsafe.Pointer, n int, elem reflect.Type)
	Table   func(reflect.Value)
	Box     func(address uintptr) // if set, it is shown where each interface keeps its value
	Seen    map[Place]bool
	Stopped bool                      // nothing more is wanted
	layouts map[reflect.Type]*entered // if set, it saves working them out again
	unknown func(reflect.Value)       // if set, it is shown each closure whose variables are not known
}

// Enters reports whether the walk goes into a struct field.
func (w *Walker) Enters(name string) bool {
	return slices.Contains(w.Fields, name) || slices.Contains(w.Fields, "*")
}

// captured returns what Captures was given for a closure, if closures are entered.
func (w *Walker) captured(f reflect.Value) []any {
	if !slices.Contains(w.Fields, "func") {
		return nil
	}
	variables := capturedBy(f)
	if variables == nil && w.unknown != nil {
		w.unknown(f)
	}
	return variables
}

// spare reports whether slices are followed up to their capacity.
func (w *Walker) spare() bool { return slices.Contains(w.Fields, "[:cap]") }

// First reports whether a place is to be visited, which it is only once.
func (w *Walker) First(r Place) bool {
	if r.P == nil || w.Stopped || w.Seen[r] {
		return false
	}
	if w.Seen == nil {
		w.Seen = map[Place]bool{}
	}
	w.Seen[r] = true
	return true
}

// A Visitor says what a walk does at a reference. A path stands for the way there. See [Along].
type Visitor interface {
	// Target is given a pointer or a slice.
	Target(v reflect.Value, path uint64)
	// Entries is given a map.
	Entries(m reflect.Value, path uint64)
}

// Along returns a path that is one step longer.
func Along(path uint64, step int) uint64 {
	path = (path + uint64(step) + 1) * 0x9e3779b97f4a7c15
	return path ^ path>>29
}

// Follow gives a visitor the references in v, and those in the interfaces and closures there.
func (w *Walker) Follow(v reflect.Value, path uint64, to Visitor) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice:
		if !shadow.IsTape(v.Type()) {
			to.Target(v, path)
		}
	case reflect.Map:
		to.Entries(v, path)
	case reflect.Interface:
		if w.Box != nil {
			w.Box((*[2]uintptr)(addressOf(v))[1])
		}
		w.Follow(v.Elem(), path, to)
	case reflect.Func:
		for i, variable := range w.captured(v) {
			w.Follow(reflect.ValueOf(variable), Along(path, i), to)
		}
	case reflect.Array:
		for i := 0; i < v.Len() && !shadow.Flat(v.Type()); i++ {
			w.Follow(v.Index(i), Along(path, i), to)
		}
	case reflect.Struct:
		w.eachField(v, func(i int, field reflect.Value) { w.Follow(field, Along(path, i), to) })
	default:
	}
}

// References visits what v refers to, but not v itself.
func (w *Walker) References(v reflect.Value) { w.Follow(v, 0, w) }

// Target visits the variables that a pointer or a slice refers to.
func (w *Walker) Target(v reflect.Value, _ uint64) {
	n, capacity := Lengths(v)
	if w.spare() {
		n = capacity
	}
	w.elements(Place{v.UnsafePointer(), n, v.Type().Elem()})
}

// Lengths returns the length and the capacity of a slice. Those of a pointer are 1.
func Lengths(v reflect.Value) (n, capacity int) {
	if v.Kind() == reflect.Pointer {
		return 1, 1
	}
	return v.Len(), v.Cap()
}

// Within is references for a variable of which every field is entered.
func (w *Walker) Within(p unsafe.Pointer, t reflect.Type) {
	switch {
	case shadow.Flat(t):
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			w.Within(unsafe.Add(p, t.Field(i).Offset), t.Field(i).Type)
		}
	case t.Kind() == reflect.Array:
		for i := range uintptr(t.Len()) {
			w.Within(unsafe.Add(p, i*t.Elem().Size()), t.Elem())
		}
	default:
		w.References(reflect.NewAt(t, p).Elem())
	}
}

// eachField visits those fields of a struct that are entered and hold references, as if they were exported.
func (w *Walker) eachField(v reflect.Value, visit func(i int, field reflect.Value)) {
	var p unsafe.Pointer
	for i := range v.NumField() {
		if f := v.Type().Field(i); w.Enters(f.Name) && !shadow.Flat(f.Type) {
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

// Entries visits a map, and what its keys and values refer to.
func (w *Walker) Entries(v reflect.Value, _ uint64) {
	p := v.UnsafePointer()
	if !w.First(Place{p, 0, v.Type()}) {
		return
	}
	// The variable may come to refer to another map.
	v = reflect.NewAt(v.Type(), unsafe.Pointer(&p)).Elem()
	w.Table(v)
	for it := v.MapRange(); it.Next(); {
		w.References(it.Key())
		w.References(it.Value())
	}
}

// elements visits r.n variables of type r.t, and what they refer to.
func (w *Walker) elements(r Place) {
	if r.N > 0 && r.Elem.Size() > 0 && w.First(r) {
		w.Variables(r.P, r.N, r.Elem)
	}
}

// Variables visits n variables of type t, and what they refer to.
func (w *Walker) Variables(p unsafe.Pointer, n int, t reflect.Type) {
	switch {
	case t.Size() == 0:
	case t.Kind() == reflect.Array:
		w.Variables(p, n*t.Len(), t.Elem())
	case t.Kind() == reflect.Struct && w.byFields(p, n, t):
	default:
		w.Visit(p, n, t)
		if shadow.Flat(t) {
			return
		}
		for i := range uintptr(n) {
			w.References(reflect.NewAt(t, unsafe.Add(p, i*t.Size())).Elem())
		}
	}
}

// byFields visits structs a field at a time, unless they can be visited whole.
func (w *Walker) byFields(p unsafe.Pointer, n int, t reflect.Type) bool {
	e := w.enter(t)
	for k := 0; k < len(e.fields) && !e.whole; k++ {
		for i := range uintptr(n) {
			w.Variables(unsafe.Add(p, i*t.Size()+e.fields[k].Offset), 1, e.fields[k].Type)
		}
	}
	return !e.whole
}

// entered is the fields of a struct that a walk goes into. It is whole if it can be visited as one place.
type entered struct {
	fields []reflect.StructField
	whole  bool
}

func (w *Walker) enter(t reflect.Type) *entered {
	e := w.layouts[t]
	if e != nil {
		return e
	}
	e = &entered{whole: shadow.Flat(t)}
	for i := range t.NumField() {
		if f := t.Field(i); w.Enters(f.Name) {
			e.fields, e.whole = append(e.fields, f), e.whole && (f.Type.Kind() != reflect.Struct || w.enter(f.Type).whole)
		} else {
			e.whole = false
		}
	}
	if w.layouts != nil {
		w.layouts[t] = e
	}
	return e
}
