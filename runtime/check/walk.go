package check

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A block is n consecutive variables of one type.
type block struct {
	p unsafe.Pointer
	n int
	t reflect.Type
}

// variable returns the block that a pointer refers to.
func variable(pointer any) block {
	v := reflect.ValueOf(pointer)
	return block{v.UnsafePointer(), 1, v.Type().Elem()}
}

// copyOf returns a new variable that holds v.
func copyOf(v reflect.Value) block {
	c := reflect.New(v.Type())
	c.Elem().Set(v)
	return block{c.UnsafePointer(), 1, v.Type()}
}

func (b block) size() uintptr        { return uintptr(b.n) * b.t.Size() }
func (b block) start() uintptr       { return uintptr(b.p) }
func (b block) end() uintptr         { return uintptr(b.p) + b.size() }
func (b block) bytes() []byte        { return unsafe.Slice((*byte)(b.p), b.size()) }
func (b block) value() reflect.Value { return reflect.NewAt(b.t, b.p).Elem() }
func (b block) slice() reflect.Value { return reflect.SliceAt(b.t, b.p, b.n) }
func (b block) at(i int) block       { return block{unsafe.Add(b.p, uintptr(i)*b.t.Size()), 1, b.t} }

func (b block) field(i int) block {
	f := b.t.Field(i)
	return block{unsafe.Add(b.p, f.Offset), 1, f.Type}
}

// A float is the address of a float64, or if single of a float32.
type float struct {
	p      unsafe.Pointer
	single bool
}

func (f float) get() float64 {
	if f.single {
		return float64(*(*float32)(f.p))
	}
	return *(*float64)(f.p)
}

func (f float) set(v float64) {
	if f.single {
		*(*float32)(f.p) = float32(v)
	} else {
		*(*float64)(f.p) = v
	}
}

func (f float) width() uintptr {
	if f.single {
		return 4
	}
	return 8
}

// floats lists those in the block itself.
func (b block) floats() (list []float) {
	l := shadow.LayoutOf(b.t)
	for i := 0; i < b.n && l.HasFloats(); i++ {
		l.EachFloat(func(offset, width uintptr) { list = append(list, float{unsafe.Add(b.at(i).p, offset), width == 4}) })
	}
	return list
}

func valuesOf(floats []float) []float64 {
	values := make([]float64, len(floats))
	for i, f := range floats {
		values[i] = f.get()
	}
	return values
}

// numbersIn returns the floats in a value itself. Nil has none.
func numbersIn(v any) []float64 {
	if v == nil {
		return nil
	}
	return valuesOf(copyOf(reflect.ValueOf(v)).floats())
}

// foreign reports whether a type stands for something outside the computation, such as
// a file, a lock or a tape. Such a thing can be neither copied nor put back.
func foreign(t reflect.Type) bool {
	switch top, _, _ := strings.Cut(t.PkgPath(), "/"); top {
	case "bufio", "compress", "context", "database", "encoding", "internal", "io", "log", "net", "os",
		"reflect", "regexp", "runtime", "syscall", "testing", "text", "unique", "weak":
		return t.Kind() == reflect.Struct
	case "sync":
		return t.PkgPath() == "sync" && t.Name() != "Once"
	case "time":
		return t.Name() != "Time" && t.Kind() == reflect.Struct
	}
	return t.Name() == "Tape" && shadow.IsTape(reflect.PointerTo(t))
}

// A walker visits variables and all that they lead to, once. Any of its functions may be nil.
type walker struct {
	// fields names the struct fields to enter. "*" stands for all, and "[:cap]" for the spare capacity of slices.
	fields []string
	// reached is given each reference that is followed, and what it refers to.
	reached func(reference *unsafe.Pointer, target block)
	// part is given all the memory that is entered, field by field.
	part func(block)
	// other is given each map, channel, function, unsafe pointer and foreign value. It says whether to enter a map.
	other func(block) bool

	seen map[block]bool
}

func (w *walker) enters(name string) bool {
	return slices.Contains(w.fields, name) || name[0] != '[' && slices.Contains(w.fields, "*")
}

func (w *walker) first(b block) bool {
	if w.seen == nil {
		w.seen = map[block]bool{}
	}
	seen := w.seen[b]
	w.seen[b] = true
	return !seen
}

func (w *walker) walk(b block) {
	switch kind := b.t.Kind(); {
	case b.size() == 0:
	case foreign(b.t):
		w.tell(b)
	case kind == reflect.Array:
		w.walk(block{b.p, b.n * b.t.Len(), b.t.Elem()})
	case kind == reflect.Struct && (b.n == 1 && b.t.PkgPath() != "sync" || !shadow.Flat(b.t)):
		for f := range b.t.NumField() {
			for i := 0; i < b.n && w.enters(b.t.Field(f).Name); i++ {
				w.walk(b.at(i).field(f))
			}
		}
	default:
		if w.part != nil {
			w.part(b)
		}
		for i := 0; i < b.n && !shadow.Flat(b.t); i++ {
			w.follow(b.at(i))
		}
	}
}

func (w *walker) tell(b block) bool { return w.other != nil && w.other(b) }

// follow visits what one variable refers to.
func (w *walker) follow(b block) {
	reference, v := (*unsafe.Pointer)(b.p), b.value()
	switch kind := b.t.Kind(); {
	case kind == reflect.String || *reference == nil:
	case kind == reflect.Pointer:
		w.reach(reference, 1, b.t.Elem())
	case kind == reflect.Slice && w.enters("[:cap]"):
		w.reach(reference, v.Cap(), b.t.Elem())
	case kind == reflect.Slice:
		w.reach(reference, v.Len(), b.t.Elem())
	case kind == reflect.Interface:
		// An interface's second word is its value if that is just a pointer, and otherwise points to it.
		data, t := unsafe.Add(b.p, unsafe.Sizeof(b.p)), v.Elem().Type()
		if t.Size() == unsafe.Sizeof(b.p) && !shadow.Flat(t) {
			w.walk(block{data, 1, t})
		} else {
			w.reach((*unsafe.Pointer)(data), 1, t)
		}
	case w.first(block{*reference, 0, b.t}) && w.tell(b) && kind == reflect.Map:
		for it := v.MapRange(); it.Next() && (!shadow.Flat(b.t.Key()) || !shadow.Flat(b.t.Elem())); {
			w.walk(copyOf(it.Key()))
			w.walk(copyOf(it.Value()))
		}
	}
}

func (w *walker) reach(reference *unsafe.Pointer, n int, t reflect.Type) {
	target := block{*reference, n, t}
	if target.size() == 0 || foreign(t) {
		return
	}
	if w.reached != nil {
		w.reached(reference, target)
	}
	if w.first(target) {
		w.walk(target)
	}
}

// A pairing is values of the program, and the caller's adjoints of them.
type pairing struct{ primal, adjoint block }

// A pairer walks values and their adjoints side by side, as an entry point does.
type pairer struct {
	found  []pairing
	uneven bool // some slice has another length than its adjoint
}

// pair takes a parameter or a result, and a variable of the same type or else a pointer to one.
func (p *pairer) pair(x, xb block) {
	pairs, v := shadow.Pairer{Skips: foreign}, x.value()
	if x.t != xb.t {
		v = v.Addr()
	}
	pairs.Add(v, xb.value())
	for _, f := range pairs.Found {
		p.found = append(p.found, pairing{block{f.Primal, f.N, f.Type}, block{f.Adjoint, f.N, f.Type}})
	}
	p.uneven = p.uneven || pairs.Uneven != nil
}
