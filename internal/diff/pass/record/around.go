package record

import (
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
)

// Around is the memory that is saved on the tape around a hand-written call.
type Around struct {
	// Earlier is restored after the backward call, for the adjoints of the statements before it.
	Earlier ir.Selection
	// Inputs and Outputs are restored before the backward call, to their states before and after the forward call.
	Inputs, Outputs ir.Selection
}

// All returns the three selections.
func (a Around) All() []ir.Selection { return []ir.Selection{a.Earlier, a.Inputs, a.Outputs} }

// Isolates reports whether the call is to run while no other goroutine does, since what is saved may be theirs too.
func (a Around) Isolates(p *ir.Program) bool {
	return p.Forks && (!a.Earlier.Empty() || !a.Inputs.Empty() || !a.Outputs.Empty())
}

func (r memoryRecorder) around(c *ir.Call) (a Around) {
	u := c.Handwritten
	preserves := u.Spec != nil && u.Spec.Preserves && u.Forward != nil
	var overwritten, used effects.Cells
	for _, use := range u.Uses {
		overwritten = append(overwritten, use.Writes.Where(func(c effects.Cells) bool { return !preserves && r.needed.Before(c, use.Pos) })...)
		used = append(used, use.Touches.Where(func(c effects.Cells) bool { return r.f.Program.Flow.Writes.After(c, use.Pos) })...)
	}
	every := func(int) bool { return true }
	switch a.Earlier = selected(c, overwritten, every); {
	case u.Spec == nil && u.Forward == nil:
		a.Inputs = selected(c, used, every)
	case u.Spec == nil:
		a.Outputs = selected(c, used, every)
	case preserves:
		a.Outputs = selected(c, used, func(i int) bool { return u.Nonlinear[i] })
	default:
		// This goes by the argument and not by its cells, which are the same for buffers that are swapped.
		a.Inputs = selected(c, used, func(i int) bool { return u.Nonlinear[i] && u.Spec.Reads[i] })
		a.Outputs = selected(c, used, func(i int) bool { return u.Nonlinear[i] && !u.Spec.Reads[i] })
		// A spec does not speak of package-level variables, so those are as for any hand-written sweep.
		if u.Forward == nil {
			a.Outputs.Globals = nil
		} else {
			a.Inputs.Globals = nil
		}
	}
	return a
}

// selected returns the chosen cells, as far as they are reached from the inputs that pass a test or from package-level variables.
func selected(c *ir.Call, chosen effects.Cells, through func(input int) bool) (s ir.Selection) {
	for i := range c.Args {
		var cells effects.Cells
		for _, use := range c.Handwritten.Uses {
			if through(i) {
				cells = append(cells, use.Inputs[i]...)
			}
		}
		s.Inputs = append(s.Inputs, cells.Select(chosen))
	}
	var variables []*types.Var
	cells := map[*types.Var]effects.Cells{}
	for _, use := range c.Handwritten.Uses {
		for _, v := range use.Globals {
			if cells[v.Var] == nil {
				variables = append(variables, v.Var)
			}
			cells[v.Var] = append(cells[v.Var], v.Cells...)
		}
	}
	for _, v := range variables {
		if place := cells[v].Select(chosen); place.Needs(effects.Snapshot) {
			s.Globals = append(s.Globals, effects.Global{Var: v, Place: place})
		}
	}
	return s
}
