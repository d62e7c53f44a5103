package effects

import (
	"fmt"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/source/diag"
)

// Each call copies its callee's graph, which keeps apart the variables that different paths lead
// to. Where types point to one another the paths multiply with each level of calls. A graph that
// grows too large is therefore folded: the variables of one type become one cell. That is
// safe, since a cell may stand for any set of variables, and bounds the graph by the size of the types.
const (
	foldLinkedAbove = 400  // cells; then the types that lead back to themselves are folded
	foldAllAbove    = 4000 // and then all structs that hold references
	// mostCells is the limit on what one function may use, counted in fields and targets of references, once it is folded.
	mostCells = 20_000
)

// label notes the type of a variable, if it is one that folding goes by.
func (c *cell) label(t types.Type) {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if _, isStruct := named.Underlying().(*types.Struct); isStruct {
			c.find().named = named
		}
	}
}

// fold keeps the part of a component's graph that its callers copy within bounds. It reports false if it cannot.
func (a *Analysis) fold(c *component) bool {
	cells := c.visible()
	if len(cells) > foldLinkedAbove {
		foldTypes(cells, a.isLinked)
		cells = c.visible()
	}
	if len(cells) > foldAllAbove {
		foldTypes(cells, HasReferences)
		cells = c.visible()
	}
	return len(cells) <= mostCells
}

func (c *component) visible() (cells []*cell) {
	seen := map[*cell]bool{}
	for _, f := range c.members {
		for _, root := range append(f.roots(), &f.result) {
			root.reach(seen, func(d *cell) { cells = append(cells, d) })
		}
	}
	return cells
}

func foldTypes(cells []*cell, chosen func(types.Type) bool) {
	var first typeutil.Map
	for _, c := range cells {
		if t := c.find().named; t == nil || !chosen(t) {
			continue
		} else if other, ok := first.At(t).(*cell); ok {
			unify(other, c)
		} else {
			first.Set(t, c)
		}
	}
}

func (a *Analysis) tooLarge(c *component) error {
	fn := c.members[0].fn
	var faults diag.List
	faults.Add(a.ssa.Fset.Position(fn.Pos()), fmt.Sprintf("cannot analyse %s: it and its callees use more than %d fields and references that may differ", displayName(fn), mostCells),
		"keep similar data in slices or maps, or describe the function as an external in adprof.toml")
	return faults.Err()
}
