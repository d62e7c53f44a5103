package mem

import (
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/process"
)

// Captures has the variables of the closures of all tapes, since the lists of a snapshot do not know their tape.
var Captures sync.Map // of unsafe.Pointer to []any

func capturedBy(f reflect.Value) []any {
	variables, _ := Captures.Load(*(*unsafe.Pointer)(addressOf(f)))
	list, _ := variables.([]any)
	return list
}

// HasVariables reports whether a function value captures any. The linker makes those that do
// not, so they lie in the program's image, between its code and its variables.
func HasVariables(f reflect.Value) bool {
	value := *(*uintptr)(addressOf(f))
	return value != 0 && (value <= reflect.ValueOf(capturedBy).Pointer() || value >= uintptr(unsafe.Pointer(&Captures)))
}

// refuseClosure fails if it does. A list that is only measured notes that instead.
func (m *Memory) refuseClosure(f reflect.Value) {
	if !HasVariables(f) {
		return
	} else if m.dry {
		m.Incomplete = true
		return
	}
	process.Fail(nil, "a marked loop or fragment may run the closure %s, whose variables cannot be saved\n"+
		"    make it anew in each run of the head, or keep its state in a struct with a method", runtime.FuncForPC(f.Pointer()).Name())
}
