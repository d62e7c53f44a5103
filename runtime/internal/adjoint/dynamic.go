package adjoint

import (
	"fmt"
	"reflect"
	"runtime"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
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

// Function gives a named function its sweeps, for calls through a value.
func Function[F any](f F, forward, backward any) {
	functions[identity(f)] = closure{forward: forward, backward: backward}
}

// Closure gives a closure its sweeps, until Forget.
func Closure[F any](t *Tape, f F, forward, backward any) {
	t.remember(identity(f), closure{forward: forward, backward: backward})
}

// Captures lets snapshots reach the variables of a closure, until Forget. Each is given by its address,
// or if it never changes, by its value.
func Captures[F any](t *Tape, f F, variables ...any) {
	t.remember(identity(f), closure{captures: true})
	mem.Captures.Store(identity(f), variables)
}

// remember adds to what is known of a closure, and counts one more use.
func (t *Tape) remember(f unsafe.Pointer, more closure) {
	leader := t.shared()
	if leader.closures == nil {
		leader.closures = map[unsafe.Pointer]closure{}
	}
	c := leader.closures[f]
	if c.uses++; more.captures {
		c.captures = true
	} else {
		c.forward, c.backward = more.forward, more.backward
	}
	leader.closures[f] = c
	t.unlock()
	if t.lastCall = (call{}); t.Discarding() {
		t.discarded = append(t.discarded, f)
	}
}

// Forget undoes Closure or Captures.
func Forget[F any](t *Tape, f F) {
	if !t.repeating() {
		t.forget(identity(f))
	}
}

func (t *Tape) forget(f unsafe.Pointer) {
	t.lastCall = call{}
	closures := t.shared().closures
	defer t.unlock()
	c := closures[f]
	if c.uses--; c.uses > 0 {
		closures[f] = c
		return
	}
	if delete(closures, f); c.captures {
		mem.Captures.Delete(f)
	}
}

// forgetClosures drops those that a panic, or the repeats of a fixed-point loop, have left.
func (t *Tape) forgetClosures() {
	for f := range t.closures {
		mem.Captures.Delete(f)
	}
	clear(t.closures)
	t.lastCall = call{}
}

// A call is a function value with its sweeps.
type call struct {
	f unsafe.Pointer
	closure
}

// sweepsOf keeps its last answer, since a loop mostly calls one value.
func sweepsOf[F any](t *Tape, f F) *closure {
	if t.lastCall.f != identity(f) || t.lastCall.f == nil {
		t.lastCall = call{identity(f), findSweeps(t, f)}
	}
	return &t.lastCall.closure
}

func findSweeps[F any](t *Tape, f F) closure {
	c, ok := functions[identity(f)]
	if !ok {
		c, ok = t.shared().closures[identity(f)]
		t.unlock()
	}
	if !ok {
		if c, ok = literalAt(reflect.ValueOf(f)); ok {
			t.remember(identity(f), c) // It is forgotten when the gradient ends.
		}
	}
	if !ok || c.forward == nil {
		name := "nil"
		if fn := runtime.FuncForPC(reflect.ValueOf(f).Pointer()); fn != nil {
			name = fn.Name()
		}
		process.Fail(nil, "cannot differentiate a call of %s: adprof diff did not see that function reach it\n"+
			"    pass a named function of the module, outside its tests, and run adprof diff again", name)
	}
	return c
}

// Forward returns the forward sweep of a function value.
func Forward[S, F any](t *Tape, f F) S { return sweepsOf(t, f).forward.(S) }

// Backward returns the backward sweep of a function value.
func Backward[S, F any](t *Tape, f F) S { return sweepsOf(t, f).backward.(S) }

// Method gives a method of T its sweeps, for interface calls in packages that
// cannot name T.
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

// ForwardMethod returns what Method was given.
func ForwardMethod[S any](receiver any, name string) S { return methodOf(receiver, name).forward.(S) }

// BackwardMethod returns what Method was given.
func BackwardMethod[S any](receiver any, name string) S { return methodOf(receiver, name).backward.(S) }

// NoSweeps returns the error for an interface that holds an unforeseen type.
func NoSweeps(receiver any, name string) error {
	return fmt.Errorf("adprof: cannot differentiate the method %s of %T: adprof diff did not see that type\n"+
		"    declare it in the module, outside its tests, and run adprof diff again", name, receiver)
}

// data returns the word of an interface that points to its value.
func data[I any](i *I) *unsafe.Pointer { return &(*[2]unsafe.Pointer)(unsafe.Pointer(i))[1] }

// Box gives the T in an interface an address of its own, and so a shadow, and
// keeps it. Go shares the storage of zeros and constants.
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
// something else.
func Unbox[T any](i any) *T {
	// An interface holds a value in its data word only if that is a pointer.
	v, ok := i.(T)
	if ok && (unsafe.Sizeof(v) != unsafe.Sizeof(uintptr(0)) || *(*uintptr)(unsafe.Pointer(&v)) != uintptr(*data(&i)) || layoutOf[T]().HasFloats()) {
		return (*T)(*data(&i))
	}
	copied := v
	return &copied
}
