package effects

import (
	"go/types"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/shape"
)

// These questions need no analysis. Code that acts on the analysis's answers must see types as it does.

// Core returns the underlying type of t, or of all types that a type parameter
// allows. Where these differ it returns the constraint, which is an interface.
func Core(t types.Type) types.Type { return shape.Core(t) }

// Terms returns the underlying types that a constraint lists.
func Terms(constraint types.Type) []types.Type { return shape.Terms(constraint) }

// HasReferences reports whether a value of type t can lead to memory that changes.
func HasReferences(t types.Type) bool { return shape.HasReferences(t) }

// HasFloats reports whether a value of type t holds floating-point numbers in itself, or may.
func HasFloats(t types.Type) bool { return shape.HasFloats(t) }

// IsInteger reports whether t is an integer type, or a type parameter with one for its core.
func IsInteger(t types.Type) bool { return shape.IsInteger(t) }

// LeadsBack reports whether a value of a type may lead to another of that type, other than through an interface or a function.
func LeadsBack(t types.Type) bool { return shape.LeadsBack(t) }

// Exits reports whether f ends the program without running deferred calls.
func Exits(f *types.Func) bool { return library.Exits(f) }

// HoldsCode reports whether a value of type t may lead to a function or an interface, other than an error.
func HoldsCode(t types.Type) bool { return shape.HoldsCode(t) }
