package shape

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/source/sweep"
)

// LeadsBack reports whether a value of a type may lead to another of that type, other than through an interface or a function.
func LeadsBack(start types.Type) bool {
	return slices.ContainsFunc(typesIn(start), func(part types.Type) bool {
		return leadsToType(part, func(t types.Type) bool { return types.Identical(t, start) })
	})
}

// leadsToType reports whether a value of type t is, has or refers to one whose type passes a test.
func leadsToType(t types.Type, test func(types.Type) bool) bool {
	seen := map[types.Type]bool{}
	var leads func(t types.Type) bool
	leads = func(t types.Type) bool {
		if t = types.Unalias(t); seen[t] || sweep.IsTape(t) {
			return false
		}
		seen[t] = true
		return test(t) || slices.ContainsFunc(typesIn(t), leads)
	}
	return leads(t)
}

// typesIn returns the types of the fields, elements or entries of t.
func typesIn(t types.Type) (parts []types.Type) {
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			parts = append(parts, f.Type())
		}
	case *types.Map:
		return []types.Type{u.Key(), u.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{u.Elem()}
	}
	return parts
}

// HoldsCode reports whether a value of type t may lead to a function or an interface, other than an error.
func HoldsCode(t types.Type) bool {
	return leadsToType(t, func(t types.Type) bool {
		_, function := t.Underlying().(*types.Signature)
		return function || types.IsInterface(t) && !types.Identical(t, ErrorType)
	})
}
