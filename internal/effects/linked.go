package effects

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/sweep"
)

// isLinked reports whether a value of type t may lead to another of that type, as the node of a list does.
func (a *Analysis) isLinked(t types.Type) bool {
	named, ok := t.(*types.Named)
	if !ok {
		return false
	}
	linked, known := a.linked[named]
	if !known {
		linked = LeadsBack(named)
		a.linked[named] = linked
	}
	return linked
}

// LeadsBack reports whether a value of a type may lead to another of that type, other than through an interface or a function.
func LeadsBack(start types.Type) bool {
	seen := map[types.Type]bool{}
	var leads func(t types.Type) bool
	inside := func(t types.Type) bool {
		switch u := t.Underlying().(type) {
		case *types.Struct:
			return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return leads(f.Type()) })
		case *types.Map:
			return leads(u.Key()) || leads(u.Elem())
		case interface{ Elem() types.Type }:
			return leads(u.Elem())
		}
		return false
	}
	leads = func(t types.Type) bool {
		if t = types.Unalias(t); types.Identical(t, start) {
			return true
		} else if seen[t] || sweep.IsTape(t) {
			return false
		}
		seen[t] = true
		return inside(t)
	}
	return inside(start)
}
