package ir

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/kind"
)

// A Rule is the sweeps that adprof has for a call of a library's function. They push and pop what it overwrites.
type Rule struct {
	Forward, Backward *types.Func
	// Needed has the arguments whose contents the backward sweep reads.
	Needed []int
	// Saved has those of their slices that are pushed after the call, since code that pushes nothing overwrites them.
	Saved []*Expr
}

// Isolates reports whether the saved slices are to be pushed and popped while no other goroutine runs, since others may use them.
func (r *Rule) Isolates(p *Program) bool { return p.Forks && len(r.Saved) > 0 }

// SlicesIn returns an argument of a rule if it is a slice, and otherwise those of its fields that are.
func SlicesIn(arg *Expr) (found []*Expr) {
	switch u := arg.Type.Underlying().(type) {
	case *types.Slice:
		found = append(found, arg)
	case *types.Struct:
		for i := range u.NumFields() {
			found = append(found, SlicesIn(Field(arg, u.Field(i), i))...)
		}
	}
	return found
}

// FloatsIn returns the parts of an argument that a rule is given adjoints for: a float, or slices of floats.
func FloatsIn(arg *Expr) []*Expr {
	if kind.Has(arg.Type, types.IsFloat) {
		return []*Expr{arg}
	}
	return slices.DeleteFunc(SlicesIn(arg), func(s *Expr) bool { return !kind.LeadsToFloats(s.Type) })
}

// Differentiated reports whether such a part is active.
func Differentiated(part *Expr) bool { return part.Active || part.Cells.Target().Active() }
