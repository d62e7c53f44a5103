// Package effects works out what a call reads and writes, and what may
// overwrite that before the call is replayed.
//
// Memory is modelled as a graph of cells, in which two variables that may be the
// same share a cell. Each function's graph is built from its SSA form and from
// copies of its callees' graphs, so that a helper or a constructor used for many
// fields does not confuse them. A second pass, from callers to callees, adds the
// aliasing and the later writes of each calling context. This is the scheme of
// Lattner, Lenharth and Adve's Data Structure Analysis.
//
// The analysis ignores the order of statements within a callee and does not tell
// the elements of a slice apart. Both make it save more, never less.
package effects

import (
	"cmp"
	"go/types"
)

// A cell stands for a set of variables, or for a value that holds references.
// The elements of an array share the array's cell.
type cell struct {
	parent *cell // in the union-find forest
	edges  []edge
	flags  flags
	typ    types.Type   // of a value in an interface
	named  *types.Named // of a struct variable, if known
}

// An edge leads to a struct field of that name, or is one of the kinds below.
type edge struct {
	name string
	to   *cell
}

const (
	target   = "*" // to what a pointer, slice, map, interface or function value refers to
	boxed    = "(" // the prefix of an edge to an interface's value of one dynamic type
	captured = "$" // the prefix of an edge to a closure's variable
	mapKey   = "[key]"
	mapValue = "[value]"
)

type flags uint64

const (
	read         flags = 1 << iota
	written            // in any way
	computed           // written other than by a pop
	popped             // written by a pop
	adjoint            // computed by a backward sweep
	jointRead          // read by a joint routine
	jointWrite         // written by a joint routine
	whole              // the access extends to all that is reachable, which has no cells
	spare              // accessed beyond the length of a slice
	fresh              // allocated
	taped              // pushed by reference
	fromTape           // reached through a popped reference
	called             // a function value that is called
	entered            // a closure whose variables are used
	float              // it holds a floating-point number
	sealed             // allocated for a closure, or if tracing, for floats in an interface
	unlisted           // see originName: a closure whose variables the runtime has not been told of
	listed             // and one whose variables it has been told of
	unbound            // a function value or an interface that is called, and to which no code that is seen gives a value
	irreversible       // given to code whose effects cannot be undone, such as a lock or a file

	// The library may have kept a reference to it. See keepers.
	kept
	keptByFlag
	keptByLog
	keptInHead // if tracing: it is given that reference during a head's run

	// A calling context adds these.
	later       // may be written after the function returns, in the same round trip
	tripWritten // may be written anywhere in the round trip
	everWritten // may be written after the packages are initialized
	foreign     // may come from a caller outside the module

	// Tracing adds these.
	varied // depends on an input
	useful // an output depends on it

	// The primal's accesses, beside those of its forward sweep.
	primalRead
	primalWritten

	accesses  = read | written | computed | popped | adjoint | jointRead | jointWrite | whole | spare | called | entered | unbound
	inherited = popped | adjoint | jointRead | jointWrite | taped | everWritten | foreign | anyKeeper | keptInHead | listed | unlisted | irreversible
)

func (c *cell) find() *cell {
	for c.parent != nil {
		if c.parent.parent != nil {
			c.parent = c.parent.parent
		}
		c = c.parent
	}
	return c
}

func (c *cell) has(f flags) bool { return c.find().flags&f != 0 }
func (c *cell) set(f flags)      { c.find().flags |= f }

func (c *cell) lookup(name string) *cell {
	for _, e := range c.find().edges {
		if e.name == name {
			return e.to.find()
		}
	}
	return nil
}

// refers reports whether c holds references, as a variable or as a map's entries.
func (c *cell) refers() bool {
	return c.lookup(target) != nil || c.lookup(mapValue).holdsReferences() || c.lookup(mapKey).holdsReferences()
}

func (c *cell) holdsReferences() bool {
	return c != nil && anyPart(c, func(part *cell) bool { return part.lookup(target) != nil })
}

// follow is lookup that makes the edge if it is missing.
func (c *cell) follow(name string) *cell {
	to := c.lookup(name)
	if to == nil {
		c, to = c.find(), new(cell)
		c.edges = append(c.edges, edge{name, to})
	}
	return to
}

func unify(a, b *cell) {
	a, b = a.find(), b.find()
	if a == b {
		return
	}
	if len(a.edges) < len(b.edges) {
		a, b = b, a
	}
	edges := b.edges
	b.parent, b.edges = a, nil
	a.flags |= b.flags
	a.typ, a.named = cmp.Or(a.typ, b.typ), cmp.Or(a.named, b.named)
	for _, e := range edges {
		if to := a.lookup(e.name); to != nil {
			unify(to, e.to)
		} else {
			a = a.find()
			a.edges = append(a.edges, e)
		}
	}
}

// reach visits c and the cells reachable from it that are not yet in seen.
func (c *cell) reach(seen map[*cell]bool, visit func(*cell)) {
	if c = c.find(); seen[c] {
		return
	}
	seen[c] = true
	visit(c)
	for _, e := range c.edges {
		e.to.reach(seen, visit)
	}
}

// A pair is a cell and its counterpart in another graph.
type pair struct{ inner, outer *cell }

// zip visits the pairs of cells that the same paths lead to from the roots.
func zip(roots []pair, visit func(inner, outer *cell)) {
	seen := map[pair]bool{}
	var walk func(p pair)
	walk = func(p pair) {
		if p = (pair{p.inner.find(), p.outer.find()}); seen[p] {
			return
		}
		seen[p] = true
		visit(p.inner, p.outer)
		for _, e := range p.inner.edges {
			if outer := p.outer.lookup(e.name); outer != nil {
				walk(pair{e.to, outer})
			}
		}
	}
	for _, p := range roots {
		walk(p)
	}
}

// clone copies the graph under each inner root onto its outer one, and visits
// each cell with its copy. The flags are left to visit.
func clone(roots []pair, visit func(inner, outer *cell)) {
	copies := map[*cell]*cell{}
	var walk func(inner, outer *cell)
	walk = func(inner, outer *cell) {
		inner = inner.find()
		if first, ok := copies[inner]; ok {
			unify(first, outer)
			return
		}
		copies[inner] = outer
		o := outer.find()
		o.typ, o.named = cmp.Or(inner.typ, o.typ), cmp.Or(inner.named, o.named)
		visit(inner, outer)
		for _, e := range inner.edges {
			walk(e.to, outer.follow(e.name))
		}
	}
	for _, p := range roots {
		walk(p.inner, p.outer)
	}
}
