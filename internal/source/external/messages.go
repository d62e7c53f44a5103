package external

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/source/sweep"
)

// This file decides which externals pass floats to one another by way of other processes.

// communicates applies what a spec says of that. If it says nothing, then a function that only takes
// floats, or only gives them, has no other use for a derivative. So if it has one, it communicates.
func (e *External) communicates(stated *bool) bool {
	if stated != nil {
		return *stated
	}
	derived := sweep.Sibling(e.Func, sweep.Backward) != nil || sweep.Sibling(e.Func, sweep.Joint) != nil
	e.Unstated = !derived
	return derived && e.Takes() != e.Gives()
}

// Takes reports whether the external reads floats.
func (e *External) Takes() bool { return e.hasFloats(e.Reads) }

// Gives reports whether the external writes or returns floats.
func (e *External) Gives() bool {
	return e.hasFloats(e.Writes) || slices.ContainsFunc(slices.Collect(e.Func.Signature().Results().Variables()), func(v *types.Var) bool { return leadsToFloats(v.Type()) })
}

func (e *External) hasFloats(chosen []bool) bool {
	for i, v := range sweep.Inputs(e.Func.Signature()) {
		if chosen[i] && leadsToFloats(v.Type()) {
			return true
		}
	}
	return false
}

// leadsToFloats follows pointers only once, which is enough to tell a buffer from a handle.
func leadsToFloats(t types.Type) bool {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	return holdsFloats(t, map[types.Type]bool{})
}

func holdsFloats(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsFloat|types.IsComplex) != 0
	case *types.Slice:
		return holdsFloats(u.Elem(), seen)
	case *types.Array:
		return holdsFloats(u.Elem(), seen)
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return holdsFloats(f.Type(), seen) })
	}
	return false
}

// Suspects returns an external that only takes floats and one that only gives them, if
// there are both and neither says whether it communicates. They may be a send and a receive.
func (s Set) Suspects() (sink, source *External) {
	first := func(known, e *External) *External {
		if known == nil || e.Func.FullName() < known.Func.FullName() {
			return e
		}
		return known
	}
	for _, e := range s {
		switch {
		case !e.Unstated || e.Takes() == e.Gives():
		case e.Takes():
			sink = first(sink, e)
		default:
			source = first(source, e)
		}
	}
	if sink == nil || source == nil {
		return nil, nil
	}
	return sink, source
}
