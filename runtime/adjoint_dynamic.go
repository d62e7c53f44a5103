package ad

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A closure is the sweeps of a function value. Their types follow from the function's.
type closure struct {
	forward, backward any
	captures          bool
	uses              int
}

type method struct {
	receiver reflect.Type
	name     string
}

// These are filled by init functions, and only read after.
var (
	functions = map[unsafe.Pointer]closure{}
	methods   = map[method]closure{}
)

// identity returns the address that a function value holds, which differs for each closure made.
func identity[F any](f F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

// Function gives a named function its sweeps, for calls through a value. It is for generated code.
func Function[F any](f F, forward, backward any) {
	functions[identity(f)] = closure{forward: forward, backward: backward}
}

// Closure gives a closure its sweeps, until Forget. It is for generated code.
func Closure[F any](t *Tape, f F, forward, backward any) {
	c := t.remember(identity(f))
	c.forward, c.backward = forward, backward
	t.adjoints.closures[identity(f)] = c
}

// captures has the variables of the closures of all tapes, since the lists of a snapshot do not know their tape.
var captures sync.Map // of unsafe.Pointer to []any

// Captures lets snapshots reach the variables of a closure, until Forget. Each is given by its address,
// or if it never changes, by its value. It is for generated code.
func Captures[F any](t *Tape, f F, variables ...any) {
	c := t.remember(identity(f))
	c.captures = true
	t.adjoints.closures[identity(f)] = c
	captures.Store(identity(f), variables)
}

func capturedBy(f reflect.Value) []any {
	variables, _ := captures.Load(*(*unsafe.Pointer)(addressOf(f)))
	list, _ := variables.([]any)
	return list
}

// refuseClosure fails unless a function value is nil or captures nothing. The linker
// makes those, so they lie in the program's image, between its code and its variables.
func refuseClosure(f reflect.Value) {
	value := *(*uintptr)(addressOf(f))
	if value == 0 || reflect.ValueOf(capturedBy).Pointer() < value && value < uintptr(unsafe.Pointer(&captures)) {
		return
	}
	fail(nil, "a marked loop or fragment may run the closure %s, whose variables cannot be saved\n"+
		"    make it anew in each run of the head, or keep its state in a struct with a method", runtime.FuncForPC(f.Pointer()).Name())
}

// remember returns what is known of a closure, with one more use.
func (t *Tape) remember(f unsafe.Pointer) closure {
	if t.adjoints.closures == nil {
		t.adjoints.closures = map[unsafe.Pointer]closure{}
	}
	if t.Discarding() {
		t.sink.closures = append(t.sink.closures, f)
	}
	c := t.adjoints.closures[f]
	c.uses++
	return c
}

// Forget undoes Closure or Captures. It is for generated code.
func Forget[F any](t *Tape, f F) {
	if !t.repeating() {
		t.forget(identity(f))
	}
}

func (t *Tape) forget(f unsafe.Pointer) {
	c := t.adjoints.closures[f]
	if c.uses--; c.uses > 0 {
		t.adjoints.closures[f] = c
		return
	}
	if delete(t.adjoints.closures, f); c.captures {
		captures.Delete(f)
	}
}

// forgetClosures drops those that a panic, or the repeats of a fixed-point loop, have left.
func (t *Tape) forgetClosures() {
	for f := range t.adjoints.closures {
		captures.Delete(f)
	}
	clear(t.adjoints.closures)
}

func sweepsOf[F any](t *Tape, f F) closure {
	c, ok := functions[identity(f)]
	if !ok {
		c, ok = t.adjoints.closures[identity(f)]
	}
	if !ok || c.forward == nil {
		name := "nil"
		if fn := runtime.FuncForPC(reflect.ValueOf(f).Pointer()); fn != nil {
			name = fn.Name()
		}
		fail(nil, "cannot differentiate a call of %s: adprof diff did not see that function reach it\n"+
			"    pass a named function of the module, outside its tests, and run adprof diff again", name)
	}
	return c
}

// Forward returns the forward sweep of a function value. It is for generated code.
func Forward[S, F any](t *Tape, f F) S { return sweepsOf(t, f).forward.(S) }

// Backward returns the backward sweep of a function value. It is for generated code.
func Backward[S, F any](t *Tape, f F) S { return sweepsOf(t, f).backward.(S) }

// Method gives a method of T its sweeps, for interface calls in packages that
// cannot name T. It is for generated code.
func Method[T any](name string, forward, backward any) {
	methods[method{reflect.TypeFor[T](), name}] = closure{forward: forward, backward: backward}
}

func methodOf(receiver any, name string) closure {
	c, ok := methods[method{reflect.TypeOf(receiver), name}]
	if !ok {
		panic(NoSweeps(receiver, name))
	}
	return c
}

// ForwardMethod returns what Method was given. It is for generated code.
func ForwardMethod[S any](receiver any, name string) S { return methodOf(receiver, name).forward.(S) }

// BackwardMethod returns what Method was given. It is for generated code.
func BackwardMethod[S any](receiver any, name string) S { return methodOf(receiver, name).backward.(S) }

// NoSweeps returns the error for an interface that holds an unforeseen type. It is for generated code.
func NoSweeps(receiver any, name string) error {
	return fmt.Errorf("adprof: cannot differentiate the method %s of %T: adprof diff did not see that type\n"+
		"    declare it in the module, outside its tests, and run adprof diff again", name, receiver)
}

// data returns the word of an interface that points to its value.
func data[I any](i *I) *unsafe.Pointer { return &(*[2]unsafe.Pointer)(unsafe.Pointer(i))[1] }

// Box gives the T in an interface an address of its own, and so a shadow, and
// keeps it. Go shares the storage of zeros and constants. It is for generated code.
func Box[T, I any](t *Tape, i *I) {
	v, ok := any(*i).(T)
	if !ok || !layoutOf[T]().HasFloats() {
		t.keep(shadow.Extent{}, false)
		return
	}
	*data(i) = unsafe.Pointer(&v)
	KeepVar(t, &v)
}

// Unbox returns the address of the T in an interface, or of a zero if it holds
// something else. It is for generated code.
func Unbox[T any](i any) *T {
	if v, ok := i.(T); !ok || !layoutOf[T]().HasFloats() {
		return &v
	}
	return (*T)(*data(&i))
}
