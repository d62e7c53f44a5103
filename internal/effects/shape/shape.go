// Package shape says what a value of a type holds and leads to.
package shape

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/source/sweep"
)

// Core returns the underlying type of t, or of all types that a type parameter
// allows. Where these differ it returns the constraint, which is an interface.
func Core(t types.Type) types.Type {
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	terms := Terms(param.Constraint())
	for _, term := range terms {
		if !types.Identical(term, terms[0]) {
			return t.Underlying()
		}
	}
	if len(terms) == 0 {
		return t.Underlying()
	}
	return terms[0]
}

// Terms returns the underlying types that a constraint lists.
func Terms(constraint types.Type) []types.Type {
	var terms []types.Type
	switch u := constraint.Underlying().(type) {
	case *types.Interface:
		for embedded := range u.EmbeddedTypes() {
			terms = append(terms, Terms(embedded)...)
		}
	case *types.Union:
		for term := range u.Terms() {
			terms = append(terms, Terms(term.Type())...)
		}
	default:
		terms = append(terms, u)
	}
	return terms
}

// ErrorType is the predeclared error.
var ErrorType = types.Universe.Lookup("error").Type()

// HasReferences reports whether a value of type t can lead to memory that
// changes. Strings and errors are taken not to, and the tape is not memory.
func HasReferences(t types.Type) bool {
	if types.Identical(t, ErrorType) || sweep.IsTape(t) {
		return false
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Kind() == types.UnsafePointer
	case *types.Array:
		return HasReferences(u.Elem())
	case *types.Struct:
		for f := range u.Fields() {
			if HasReferences(f.Type()) {
				return true
			}
		}
		return false
	case *types.Interface:
		terms := Terms(u)
		for _, term := range terms {
			if HasReferences(term) {
				return true
			}
		}
		return len(terms) == 0
	}
	return true
}

// HasFloats reports whether a value of type t holds floating-point numbers in itself, or may.
func HasFloats(t types.Type) bool {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		terms := Terms(param.Constraint())
		return len(terms) == 0 || slices.ContainsFunc(terms, HasFloats)
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsFloat|types.IsComplex) != 0
	case *types.Array:
		return HasFloats(u.Elem())
	case *types.Struct:
		for f := range u.Fields() {
			if HasFloats(f.Type()) {
				return true
			}
		}
	}
	return false
}

// Elem returns the type that a pointer, slice or array of type t holds, or nil.
func Elem(t types.Type) types.Type {
	switch u := Core(t).(type) {
	case *types.Pointer:
		return u.Elem()
	case *types.Slice:
		return u.Elem()
	case *types.Array:
		return u.Elem()
	}
	return nil
}

// IsInteger reports whether t is an integer type, or a type parameter with one for its core.
func IsInteger(t types.Type) bool {
	b, ok := Core(t).(*types.Basic)
	return ok && b.Info()&types.IsInteger != 0
}

// IsSlice reports whether t is a slice type, or a type parameter with one for its core.
func IsSlice(t types.Type) bool {
	_, ok := Core(t).(*types.Slice)
	return ok
}

// FieldName returns the name of the i'th field of a struct type.
func FieldName(t types.Type, i int) string { return Core(t).(*types.Struct).Field(i).Name() }

// IsFunction reports whether t, which may be nil, is a function type.
func IsFunction(t types.Type) bool {
	if t == nil {
		return false
	}
	_, ok := Core(t).(*types.Signature)
	return ok
}
