package adjoint

import (
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/adprof/adprof/runtime/internal/mem"
)

// A function literal that captures nothing is one value, wherever and whenever it is made. If that is
// outside the head, as for a table of functions, no sweep can register it. It is known by its position instead.

type literal struct {
	path, file  string // of its package, and of its file within the module
	first, last int    // its lines
	typ         reflect.Type
	closure
}

// literals is filled by init functions, and only read after.
var literals []literal

// Literal gives sweeps to the literal of type F at some lines of a file.
func Literal[F any](path, file string, first, last int, forward, backward any) {
	literals = append(literals, literal{path, file, first, last, reflect.TypeFor[F](), closure{forward: forward, backward: backward}})
}

// literalAt returns the sweeps of a function value, if it is such a literal.
func literalAt(f reflect.Value) (found closure, ok bool) {
	if f.IsNil() || mem.HasVariables(f) {
		return found, false
	}
	// Its first instruction may be that of a function which has been inlined there.
	var frame runtime.Frame
	for frames, more := runtime.CallersFrames([]uintptr{f.Pointer() + 1, 0}), true; more && frame.Func == nil; {
		frame, more = frames.Next()
	}
	candidates := slices.DeleteFunc(slices.Clone(literals), func(l literal) bool {
		return !strings.HasSuffix("/"+frame.File, "/"+l.file) || frame.Line < l.first || frame.Line > l.last || !l.typ.ConvertibleTo(f.Type())
	})
	if inPackage := func(l literal) bool { return strings.HasPrefix(frame.Function, l.path+".") }; slices.ContainsFunc(candidates, inPackage) {
		candidates = slices.DeleteFunc(candidates, func(l literal) bool { return !inPackage(l) })
	}
	// Several packages may have sweeps for one literal of a dependency.
	if len(candidates) == 0 || slices.ContainsFunc(candidates, func(l literal) bool { return l.path != candidates[0].path || l.first != candidates[0].first }) {
		return found, false
	}
	return candidates[0].closure, true
}
