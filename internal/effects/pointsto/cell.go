package pointsto

import (
	"cmp"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects/shape"
)

// A Cell stands for a set of variables, or for a value that holds references.
// The elements of an array share the array's cell.
type Cell struct {
	parent *Cell // in the union-find forest
	Edges  []Edge
	Flags  Flags
	typ    types.Type   // of a value in an interface
	named  *types.Named // of a struct variable, if known
}

// Find returns the cell that stands for c and for all that it has been unified with.
func (c *Cell) Find() *Cell {
	for c.parent != nil {
		if c.parent.parent != nil {
			c.parent = c.parent.parent
		}
		c = c.parent
	}
	return c
}

// Lookup returns the cell that an edge leads to, or nil.
func (c *Cell) Lookup(name string) *Cell {
	for _, e := range c.Find().Edges {
		if e.Name == name {
			return e.To.Find()
		}
	}
	return nil
}

// Refers reports whether c holds references, as a variable or as a map's entries.
func (c *Cell) Refers() bool {
	return c.Lookup(Target) != nil || c.Lookup(MapValue).holdsReferences() || c.Lookup(MapKey).holdsReferences()
}

func (c *Cell) holdsReferences() bool {
	return c != nil && c.AnyPart(func(part *Cell) bool { return part.Lookup(Target) != nil })
}

// Follow is Lookup that makes the edge if it is missing.
func (c *Cell) Follow(name string) *Cell {
	to := c.Lookup(name)
	if to == nil {
		c, to = c.Find(), new(Cell)
		c.Edges = append(c.Edges, Edge{name, to})
	}
	return to
}

func unify(a, b *Cell) {
	a, b = a.Find(), b.Find()
	if a == b {
		return
	}
	if len(a.Edges) < len(b.Edges) {
		a, b = b, a
	}
	edges := b.Edges
	b.parent, b.Edges = a, nil
	a.Flags |= b.Flags
	a.typ, a.named = cmp.Or(a.typ, b.typ), cmp.Or(a.named, b.named)
	for _, e := range edges {
		if to := a.Lookup(e.Name); to != nil {
			unify(to, e.To)
		} else {
			a = a.Find()
			a.Edges = append(a.Edges, e)
		}
	}
}

// Reach visits c and the cells reachable from it that are not yet in seen.
func (c *Cell) Reach(seen map[*Cell]bool, visit func(*Cell)) {
	if c = c.Find(); seen[c] {
		return
	}
	seen[c] = true
	visit(c)
	for _, e := range c.Edges {
		e.To.Reach(seen, visit)
	}
}

// A Pair is a cell and its counterpart in another graph.
type Pair struct{ Inner, Outer *Cell }

// Match visits the pairs of cells that the same paths lead to from the roots.
func Match(roots []Pair, visit func(inner, outer *Cell)) {
	seen := map[Pair]bool{}
	var walk func(p Pair)
	walk = func(p Pair) {
		if p = (Pair{p.Inner.Find(), p.Outer.Find()}); seen[p] {
			return
		}
		seen[p] = true
		visit(p.Inner, p.Outer)
		for _, e := range p.Inner.Edges {
			if outer := p.Outer.Lookup(e.Name); outer != nil {
				walk(Pair{e.To, outer})
			}
		}
	}
	for _, p := range roots {
		walk(p)
	}
}

// clone copies the graph under each inner root onto its outer one, and visits
// each cell with its copy. The flags are left to visit.
func clone(roots []Pair, visit func(inner, outer *Cell)) {
	copies := map[*Cell]*Cell{}
	var walk func(inner, outer *Cell)
	walk = func(inner, outer *Cell) {
		inner = inner.Find()
		if first, ok := copies[inner]; ok {
			unify(first, outer)
			return
		}
		copies[inner] = outer
		o := outer.Find()
		o.typ, o.named = cmp.Or(inner.typ, o.typ), cmp.Or(inner.named, o.named)
		visit(inner, outer)
		for _, e := range inner.Edges {
			walk(e.To, outer.Follow(e.Name))
		}
	}
	for _, p := range roots {
		walk(p.Inner, p.Outer)
	}
}

// Leaves visits the parts of a variable of type t that are neither structs nor arrays.
func Leaves(c *Cell, t types.Type, visit func(*Cell, types.Type)) {
	switch u := shape.Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			Leaves(c.Follow(f.Name()), f.Type(), visit)
		}
	case *types.Array:
		Leaves(c, u.Elem(), visit)
	default:
		visit(c, t)
	}
}

// link records that a value of type t is copied between a and b. They stay
// apart, but what they refer to is the same.
func link(a, b *Cell, t types.Type) {
	if !shape.HasReferences(t) {
		return
	}
	switch u := shape.Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if shape.HasReferences(f.Type()) {
				link(a.Follow(f.Name()), b.Follow(f.Name()), f.Type())
			}
		}
	case *types.Array:
		link(a, b, u.Elem())
	default:
		unify(a.Follow(Target), b.Follow(Target))
	}
}

// LeadsTo reports whether c, or anything that it leads to, has one of some flags.
func (c *Cell) LeadsTo(f Flags) (found bool) {
	c.Reach(map[*Cell]bool{}, func(d *Cell) { found = found || d.Has(f) })
	return found
}

// AnyPart reports whether a variable or one of its fields passes a test.
func (c *Cell) AnyPart(test func(*Cell) bool) bool {
	seen := map[*Cell]bool{}
	var walk func(c *Cell) bool
	walk = func(c *Cell) bool {
		if c = c.Find(); seen[c] {
			return false
		}
		seen[c] = true
		return test(c) || slices.ContainsFunc(c.Edges, func(e Edge) bool { return e.Name != Target && walk(e.To) })
	}
	return walk(c)
}
