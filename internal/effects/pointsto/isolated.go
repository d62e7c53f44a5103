package pointsto

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Isolated is the graph of what one call does, apart from all else in its caller.
type Isolated struct {
	Args            []*Cell
	Result, Globals *Cell
}

// isolate copies the callees' summaries, before contexts are added to them.
func (prog *Program) isolate(c *Call) {
	g := &Isolated{Result: new(Cell), Globals: new(Cell)}
	for range c.Args {
		g.Args = append(g.Args, new(Cell))
	}
	c.Isolated = g
	if c.External != nil {
		// The spec has left no summary to copy, so its effects are found again on the new graph.
		f := &Function{Node: &callgraph.Node{Fn: c.Caller.Fn}, Component: &Component{Globals: g.Globals}, values: map[ssa.Value]*Cell{}}
		common := c.Common()
		for i, arg := range common.Args {
			f.values[arg] = g.Args[i]
		}
		(&builder{Program: prog, Function: f, at: c.Instr}).external(c.External, common, &Call{Result: g.Result})
		for _, e := range f.Effects {
			e.Cell.Set(When(e.Flags&Read != 0, PrimalRead) | When(e.Flags&Written != 0, PrimalWritten))
		}
	}
	for _, bound := range c.Bindings {
		// Without a primal to compare with, all that a sweep does is taken to be the primal's doing too.
		f := bound.Callee
		alone := bound.instead == nil && (f.Role != sweep.Forward || f.primal == nil || f.primal.Generic())
		clone(bound.roots(g.Args, g.Result, g.Globals), func(inner, outer *Cell) {
			if bound.instead != nil || alone {
				outer.Set(When(inner.Has(Read), PrimalRead) | When(inner.Has(Written), PrimalWritten) | inner.Flags&(Deep|Capacity|Called))
			}
			if bound.instead == nil {
				outer.Set(inner.Flags)
			}
		})
	}
}

// IsolatedRoots pairs the isolated graph's arguments and package-level variables with the caller's.
func (c *Call) IsolatedRoots() []Pair {
	roots := []Pair{{c.Isolated.Globals, c.Caller.Component.Globals}}
	for i, arg := range c.Args {
		roots = append(roots, Pair{c.Isolated.Args[i], arg})
	}
	return roots
}

// ShareStores allows for a callee that stores a reference through one argument
// and loads it through another, which its caller makes the same variable.
func (c *Call) ShareStores() {
	for merged := true; merged; {
		merged = false
		same := map[*Cell][]*Cell{}
		var order []*Cell
		Match(c.IsolatedRoots(), func(inner, outer *Cell) {
			if inner.Lookup(Target) != nil {
				order, same[outer] = append(order, outer), append(same[outer], inner)
			}
		})
		for _, outer := range order {
			if group := same[outer]; slices.ContainsFunc(group, func(d *Cell) bool { return d.Has(Written) }) {
				for _, d := range group {
					merged = merged || d.Lookup(Target) != group[0].Lookup(Target)
					unify(d.Lookup(Target), group[0].Lookup(Target))
				}
			}
		}
	}
}
