package effects

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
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
func (a *Analysis) Layout(roundTrip RoundTrip, scope *types.Scope) Layout {
	layout := Layout{Inputs: map[*types.Var]*Place{}}
	pl := newPlaceBuilder()
	globals := pl.place()
	for _, f := range a.prog.Functions {
		if !a.prog.Contains(f, roundTrip) {
			continue
		}
		used := map[*pt.Cell]pt.Flags{}
		for _, e := range f.Effects {
			if roundTrip.Contains(e.Pos) {
				used[e.Cell.Find()] |= e.Flags
				layout.Open = layout.Open || e.Flags&pt.Called != 0 && e.Cell.Has(pt.FromOutside)
			}
		}
		need := func(c, _ *pt.Cell) Need {
			if used[c]&pt.Written != 0 {
				return Written
			}
			return Need(pt.When(used[c]&pt.Read != 0, pt.Flags(Read)))
		}
		input := func(v ssa.Value, c *pt.Cell) {
			if _, obj := scope.LookupParent(v.Name(), roundTrip[0].Pos()); obj != nil && obj.Pos() == v.Pos() {
				variable := obj.(*types.Var)
				if layout.Inputs[variable] == nil {
					layout.Inputs[variable] = pl.place()
				}
				pl.fill(layout.Inputs[variable], c, c, need)
			}
		}
		for _, p := range f.Fn.Params {
			input(p, f.Value(p))
		}
		for _, v := range f.Fn.FreeVars {
			input(v, f.Pointee(v))
		}
		pl.fill(globals, f.Component.Globals, f.Component.Globals, need)
	}
	pl.finish()
	layout.Globals = a.globalsOf(globals)
	return layout
}
