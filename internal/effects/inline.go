package effects

import (
	"go/ast"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// Translator returns the function that takes cells of a call's callee to those of its caller, for code that is
// inlined there. It returns nil unless the call runs just the function with that syntax, and is not recursive.
func (c Call) Translator(callee ast.Node) func(Cells) Cells {
	var all []translation
	for _, call := range c.calls {
		if len(call.Bindings) != 1 || call.Bindings[0].Callee.Fn.Syntax() != callee || call.Bindings[0].Callee.Component == call.Caller.Component {
			return nil
		}
		t := translation{call, map[*pt.Cell][]*pt.Cell{}}
		for _, p := range call.Pairs[0] {
			t.outer[p.Inner] = append(t.outer[p.Inner], p.Outer)
		}
		all = append(all, t)
	}
	if all == nil {
		return nil
	}
	return func(inner Cells) (outer Cells) {
		for _, t := range all {
			for _, r := range inner {
				if r.f == t.call.Bindings[0].Callee {
					outer = outer.With(cellsIn(t.call.Caller, t.of(r.c.Find())))
				}
			}
		}
		return outer
	}
}

type translation struct {
	call  *pt.Call
	outer map[*pt.Cell][]*pt.Cell
}

// of returns the caller's cells for one of the callee's. A value that only the callee has
// gets new ones, which lead to the caller's memory.
func (t translation) of(inner *pt.Cell) []*pt.Cell {
	cells, known := t.outer[inner]
	if known {
		return cells
	}
	t.outer[inner] = nil
	for _, e := range inner.Edges {
		for _, to := range t.of(e.To.Find()) {
			cells = append(cells, &pt.Cell{Flags: inner.Flags, Edges: []pt.Edge{{Name: e.Name, To: to}}})
		}
	}
	if cells == nil {
		cells = []*pt.Cell{{Flags: inner.Flags}}
	}
	t.outer[inner] = cells
	return cells
}

// With returns the cells that are in either list.
func (cs Cells) With(others Cells) Cells {
	cs = slices.Clip(cs)
	for _, r := range others {
		if !slices.Contains(cs, r) {
			cs = append(cs, r)
		}
	}
	return cs
}

// Harmless reports whether a call changes no memory that there was before it, and hands out none.
func (c Call) Harmless() bool {
	return len(c.calls) > 0 && len(c.Overwrites()) == 0 && !slices.ContainsFunc(c.calls, func(call *pt.Call) bool {
		return call.Result.LeadsTo(pt.Fresh | pt.Implicit)
	})
}

// Recursive reports whether a call may lead back to its caller.
func (c Call) Recursive() bool {
	return slices.ContainsFunc(c.calls, func(call *pt.Call) bool {
		return slices.ContainsFunc(call.Bindings, func(b pt.Binding) bool { return b.Callee.Component == call.Caller.Component })
	})
}
