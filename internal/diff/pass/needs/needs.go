// Package needs finds what the backward sweeps take from the forward ones, by reading their trees.
//
// Each statement of a backward sweep has its origin in one of the primal, and what it reads
// is needed there. Of the trees, this pass changes only Func.Reads and Func.Shadowed.
package needs

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
)

// Needs is all that has been found so far. It only grows, so that the search for a plan ends.
type Needs struct {
	// Memory has the reads of memory. Its Solve must follow Loads.
	Memory *effects.Events
	// Vars has the variables that the adjoint of each statement reads.
	Vars map[ir.Stmt][]*ir.Var
	// Evaluated has the primal's loads, intrinsics and quotients that are evaluated again.
	Evaluated map[*ir.Expr]bool
	// Ways has the blocks, branches and loops whose way is popped, each with how many ways are told apart.
	Ways map[ir.Stmt]int
	// Reversed has the regions that have a backward sweep.
	Reversed map[*ir.Region]bool

	cut map[*ir.Var]bool // the parameters whose callers have been told that their shadows are cut
}

// New returns the needs of a program that has no backward sweeps yet, and takes away any that it has.
func New(p *ir.Program) *Needs {
	for _, f := range p.Funcs {
		f.Backward, f.Reads, f.Shadowed = nil, nil, nil
	}
	memory := p.Flow.NewEvents()
	memory.Solve()
	return &Needs{memory, map[ir.Stmt][]*ir.Var{}, map[*ir.Expr]bool{}, map[ir.Stmt]int{}, map[*ir.Region]bool{}, map[*ir.Var]bool{}}
}

// Loads adds what a function's backward sweep evaluates and loads.
func (n *Needs) Loads(f *ir.Func) {
	ir.Each(f.Backward, func(s ir.Stmt) {
		origin := s.Common().Origin
		if origin == nil {
			return
		}
		note := func(e *ir.Expr) {
			if cells := e.Load(); len(cells) > 0 {
				n.Evaluated[e] = true
				n.Memory.Add(cells, origin.Common().Pos)
			} else if e.Op == ir.OpIntrinsic || e.Tok == token.QUO {
				n.Evaluated[e] = true
			} else if e.Op == ir.OpWay {
				n.Ways[origin] = e.Index
			}
		}
		ir.EachExpr(s, func(e **ir.Expr) { (*e).Walk(note) })
	})
}

// Run adds all that a function's finished backward sweep needs. It reports whether that is any more variables.
func (n *Needs) Run(f *ir.Func) (grown bool) {
	n.Loads(f)
	ir.Each(f.Backward, func(s ir.Stmt) {
		if b, ok := s.(*ir.Block); ok {
			n.Reversed[b.Region] = true
		} else if l, ok := s.(*ir.Loop); ok {
			n.Reversed[l.Region] = true
		}
		origin := s.Common().Origin
		ir.EachRead(s, func(v *ir.Var) {
			if of := v.ShadowOf; of != nil && f.TakesShadow(of) {
				if !slices.Contains(f.Shadowed, of) {
					f.Shadowed, grown = append(f.Shadowed, of), true
				}
				return
			}
			for v = cmp.Or(v.ShadowOf, v); origin != nil && v != nil && !v.Scratch && !slices.Contains(n.Vars[origin], v); v = v.Whole {
				if n.Vars[origin], grown = append(n.Vars[origin], v), true; v.PassedToBackward() && !slices.Contains(f.Reads, v) {
					f.Reads = append(f.Reads, v)
				}
			}
		})
	})
	for _, v := range f.Shadowed {
		grown, n.cut[v] = grown || v.Cut != n.cut[v], v.Cut
	}
	delete(n.Reversed, nil)
	return grown
}
