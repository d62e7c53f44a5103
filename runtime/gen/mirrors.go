package gen

import (
	"fmt"
	"reflect"
	"strings"
	"unsafe"
)

// Sweeps cannot name a type that a dependency does not export, so they declare a mirror: a type with its layout and its methods.

// As converts between a type and one that has mirrors in its place or in that of its parts.
func As[To, From any](v From) To { return *(*To)(unsafe.Pointer(&v)) }

// A typeName is the package and the name of a type.
type typeName struct{ path, name string }

// mirrored has what each mirror stands for. It is filled by init functions, and only read after.
var mirrored = map[typeName]typeName{}

// Mirror says that a type, which has a name in the package at a path, stands for that of another package.
func Mirror(path, name, originalPath, original string) {
	mirrored[typeName{path, name}] = typeName{originalPath, original}
}

// Recast precedes the assertion that an interface holds a T, which is a mirror or
// points to one. If it holds what that stands for, or another mirror of it, the result holds a T.
func Recast[T, I any](i I) I {
	held := any(i)
	if _, is := held.(T); is || held == nil || !sameOriginal(reflect.TypeOf(held), reflect.TypeFor[T]()) {
		return i
	}
	mirror := any(*new(T))
	(*[2]unsafe.Pointer)(unsafe.Pointer(&mirror))[1] = (*[2]unsafe.Pointer)(unsafe.Pointer(&held))[1]
	return mirror.(I)
}

func sameOriginal(a, b reflect.Type) bool {
	switch kind := a.Kind(); {
	case kind != b.Kind():
		return false
	case a.Name() == "" && (kind == reflect.Pointer || kind == reflect.Slice):
		return b.Name() == "" && sameOriginal(a.Elem(), b.Elem())
	}
	return a.Name() != "" && originalOf(a) == originalOf(b)
}

func originalOf(t reflect.Type) typeName {
	name, arguments, generic := strings.Cut(t.Name(), "[")
	original, ok := mirrored[typeName{t.PkgPath(), name}]
	if !ok {
		return typeName{t.PkgPath(), t.Name()}
	} else if generic {
		original.name += "[" + arguments
	}
	return original
}

// Unforeseen returns the error for a branch of a library's function that no type of the program was seen to lead to.
func Unforeseen(function string) error {
	return fmt.Errorf("adprof: cannot differentiate this call of %s: it is given a type that adprof diff did not see\n"+
		"    make a value of that type in the module, outside its tests, and run adprof diff again", function)
}

// Link makes the linker keep a function, and whatever that calls.
//
//go:noinline
func Link[F any](F) {}
