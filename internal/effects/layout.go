package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"
)

// A Layout is the memory that a round trip is handed and uses. The analysis has
// taken its classes not to overlap, which a caller that it did not see may belie.
type Layout struct {
	Inputs  map[*types.Var]*Place // by parameter or captured variable
	Globals []Global
	// Open is set if the round trip calls a function value from outside the
	// module, which may overwrite anything.
	Open bool
}

// Layout returns the layout of a round trip given to Analyze.
func (a *Analysis) Layout(trip RoundTrip, scope *types.Scope) Layout {
	layout := Layout{Inputs: map[*types.Var]*Place{}}
	pl := newPlacer()
	globals := pl.place()
	for _, f := range a.order {
		if !f.holds(a, trip) {
			continue
		}
		used := map[*cell]flags{}
		for _, e := range f.effects {
			if trip.contains(e.pos) {
				used[e.cell.find()] |= e.flags
				layout.Open = layout.Open || e.flags&called != 0 && e.cell.has(foreign)
			}
		}
		need := func(c, _ *cell) Need {
			if used[c]&written != 0 {
				return Written
			}
			return Need(when(used[c]&read != 0, flags(Read)))
		}
		input := func(v ssa.Value, c *cell) {
			if _, obj := scope.LookupParent(v.Name(), trip[0].Pos()); obj != nil && obj.Pos() == v.Pos() {
				variable := obj.(*types.Var)
				if layout.Inputs[variable] == nil {
					layout.Inputs[variable] = pl.place()
				}
				pl.fill(layout.Inputs[variable], c, c, need)
			}
		}
		for _, p := range f.fn.Params {
			input(p, f.value(p))
		}
		for _, v := range f.fn.FreeVars {
			input(v, f.pointee(v))
		}
		pl.fill(globals, f.component.globals, f.component.globals, need)
	}
	pl.finish()
	layout.Globals = a.globalsOf(globals)
	return layout
}

// holds reports whether trip is among f's own statements.
func (f *function) holds(a *Analysis, trip RoundTrip) bool {
	for _, c := range f.calls {
		if trip.contains(c.pos) {
			if inner := a.tripAround(c); inner != nil && inner[0] == trip[0] {
				return true
			}
		}
	}
	return false
}
