package pointsto

import (
	"fmt"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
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
func (c *Cell) label(t types.Type) {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		if _, isStruct := named.Underlying().(*types.Struct); isStruct {
			c.Find().named = named
		}
	}
}

// fold keeps the part of a component's graph that its callers copy within bounds. It reports false if it cannot.
func (prog *Program) fold(c *Component) bool {
	cells := c.CallerCells()
	if len(cells) > foldLinkedAbove {
		foldTypes(cells, prog.isLinked)
		cells = c.CallerCells()
	}
	if len(cells) > foldAllAbove {
		foldTypes(cells, shape.HasReferences)
		cells = c.CallerCells()
	}
	return len(cells) <= mostCells
}

// CallerCells returns the part of a component's graph that its callers copy.
func (c *Component) CallerCells() (cells []*Cell) {
	seen := map[*Cell]bool{}
	for _, f := range c.Members {
		for _, root := range append(f.roots(), &f.Result) {
			root.Reach(seen, func(d *Cell) { cells = append(cells, d) })
		}
	}
	return cells
}

func foldTypes(cells []*Cell, chosen func(types.Type) bool) {
	var first typeutil.Map
	for _, c := range cells {
		if t := c.Find().named; t == nil || !chosen(t) {
			continue
		} else if other, ok := first.At(t).(*Cell); ok {
			unify(other, c)
		} else {
			first.Set(t, c)
		}
	}
}

func (prog *Program) tooLarge(c *Component) error {
	fn := c.Members[0].Fn
	var faults diag.List
	faults.Add(prog.Prog.Fset.Position(fn.Pos()), fmt.Sprintf("cannot analyse %s: it and its callees use more than %d fields and references that may differ", ssaform.DisplayName(fn), mostCells),
		"keep similar data in slices or maps, or describe the function as an external in adprof.toml")
	return faults.Err()
}

// isLinked reports whether a value of type t may lead to another of that type, as the node of a list does.
func (prog *Program) isLinked(t types.Type) bool {
	named, ok := t.(*types.Named)
	if !ok {
		return false
	}
	linked, known := prog.linked[named]
	if !known {
		linked = shape.LeadsBack(named)
		prog.linked[named] = linked
	}
	return linked
}
