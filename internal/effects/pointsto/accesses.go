package pointsto

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Touched returns the cells that an instruction accesses in any of some ways.
func (f *Function) Touched(s *Instr, how Flags) []*Cell { return cellsOf(f.EffectsAt[s], how) }

// Carries is Touched, for the effects that may carry a derivative.
func (f *Function) Carries(s *Instr, how Flags) []*Cell {
	return cellsOf(slices.DeleteFunc(slices.Clone(f.EffectsAt[s]), func(e Effect) bool { return e.Side == PassiveOnly }), how)
}

func cellsOf(effects []Effect, how Flags) []*Cell {
	var cells []*Cell
	seen := map[*Cell]bool{}
	add := func(c *Cell) { cells = append(cells, c) }
	for _, e := range effects {
		if e.Flags&how != 0 && e.Flags&Deep != 0 {
			e.Cell.Reach(seen, add)
		}
	}
	for _, e := range effects {
		if c := e.Cell.Find(); e.Flags&how != 0 && !seen[c] {
			seen[c] = true
			add(c)
		}
	}
	return cells
}

// indexEffects lists the effects of each instruction, and the instructions that write each cell.
func (f *Function) indexEffects() {
	f.Writes, f.EffectsAt = map[*Cell][]*Instr{}, map[*Instr][]Effect{}
	for _, e := range f.Effects {
		f.EffectsAt[e.Instr] = append(f.EffectsAt[e.Instr], e)
	}
	for _, s := range f.Instrs {
		for _, c := range f.Touched(s, Written) {
			f.Writes[c] = append(f.Writes[c], s)
		}
	}
}

// Given returns the memory that the callee can reach when it starts.
func (c *Call) Given() map[*Cell]bool {
	given := map[*Cell]bool{}
	note := func(*Cell) {}
	for _, arg := range c.Args {
		arg.Reach(given, note)
	}
	c.Caller.Value(c.Common().Value).Reach(given, note)
	for _, b := range c.Bindings {
		for _, e := range b.Callee.Component.Globals.Find().Edges {
			c.Caller.Component.Globals.Follow(e.Name).Reach(given, note)
		}
	}
	return given
}

// Given returns the memory that the function can reach when it starts.
func (f *Function) Given() map[*Cell]bool {
	given := map[*Cell]bool{}
	for _, root := range f.roots() {
		root.Reach(given, func(*Cell) {})
	}
	return given
}

// GlobalsIn returns a cell with an edge to each package-level variable that a region, or what it calls, names.
func (f *Function) GlobalsIn(region ast.Node) *Cell {
	named := new(Cell)
	add := func(name string) {
		if c := f.Component.Globals.Lookup(name); c != nil && named.Lookup(name) == nil {
			named.Edges = append(named.Edges, Edge{name, c})
		}
	}
	inside := func(s *Instr) bool { return region.Pos() <= s.Pos && s.Pos < region.End() }
	for _, s := range f.Instrs {
		for _, operand := range s.SSA.Operands(nil) {
			if g, ok := (*operand).(*ssa.Global); ok && (inside(s) || s.Pos == LastPos) {
				add(g.String())
			}
		}
	}
	for _, c := range f.Calls {
		for _, b := range c.Bindings {
			for _, e := range b.Callee.Component.Globals.Find().Edges {
				if inside(c.Instr) {
					add(e.Name)
				}
			}
		}
	}
	return named
}

// GlobalNames returns the sorted names of the edges from Globals.
func (c *Component) GlobalNames() (names []string) {
	for _, e := range c.Globals.Find().Edges {
		names = append(names, e.Name)
	}
	slices.Sort(names)
	return names
}
