package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A Rerun says what it takes to run some statements again later.
type Rerun struct {
	// Variables has the locals that the statements use, if they have an address
	// in the analysis, and Values what the others refer to.
	Variables, Values map[*types.Var]*Place
	Ranged            *Place // what a loop ranges over
	Globals           []Global
	Obstacle          *Obstacle
}

// holders returns the instances of the innermost function around a node.
func (a *Analysis) holders(n ast.Node) []*function {
	var found []*function
	for _, f := range a.order {
		syntax := f.fn.Syntax()
		if !f.mine || syntax == nil || n.Pos() <= syntax.Pos() || syntax.End() < n.End() {
			continue
		}
		if len(found) > 0 && found[0].fn.Syntax().Pos() < syntax.Pos() {
			found = nil
		}
		if len(found) == 0 || found[0].fn.Syntax() == syntax {
			found = append(found, f)
		}
	}
	if slices.ContainsFunc(found, func(f *function) bool { return !f.generic() }) {
		found = slices.DeleteFunc(found, (*function).generic)
	}
	return found
}

// Rerun analyses a region given to Analyze, which uses the given locals and may range over an expression.
func (a *Analysis) Rerun(region ast.Node, locals []*types.Var, ranged ast.Expr) Rerun {
	pl := newPlacer()
	r, globals := Rerun{Variables: map[*types.Var]*Place{}, Values: map[*types.Var]*Place{}, Ranged: pl.place()}, pl.place()
	uses := map[visit]bool{}
	for _, f := range a.holders(region) {
		u := a.usageOf(f, region)
		pl.verifies = f.byDiff
		pl.enters = func(closure *cell) bool { return u.flags[closure]&entered != 0 }
		fill := func(p *Place, cells Cells, in storage) {
			for _, c := range cells {
				pl.fill(p, c.c, c.c, u.need)
				u.findUses(visit{p, c.c.find(), in}, uses)
			}
		}
		scope := newScope(nil, []*function{f})
		for _, v := range locals {
			places, cells, in := r.Variables, scope.Memory(v), inMemory
			if len(cells) == 0 {
				places, cells, in = r.Values, scope.Variable(v), inValue
			}
			if places[v] == nil {
				places[v] = pl.place()
			}
			fill(places[v], cells, in)
		}
		if ranged != nil {
			fill(r.Ranged, scope.Value(ranged), inValue)
		}
		fill(globals, Cells{{f, f.globalsIn(region)}}, inMemory)
		if r.Obstacle == nil {
			r.Obstacle = u.obstacle
		}
	}
	for _, p := range pl.places {
		p.unused = true
	}
	for v, used := range uses {
		v.place.unused = v.place.unused && !used
	}
	pl.finish()
	r.Globals = a.globalsOf(globals)
	return r
}

// A region's graph is its function's, so it has paths that the region never takes. Its lists must not follow a
// reference that it does not use: no snapshot restores that, so what it leads to would depend on the schedule.

// A storage says how code gets at a cell.
type storage int

const (
	inMemory storage = iota // by a load or a store, which is noted
	inValue                 // without either, as with a register or the value in an interface
	inWhole                 // by an access to all that something leads to
)

type visit struct {
	place *Place
	cell  *cell
	in    storage
}

// findUses notes whether the region may use the cell of a place, and each that it leads to.
func (u *usage) findUses(v visit, uses map[visit]bool) {
	if _, seen := uses[v]; seen {
		return
	}
	uses[v] = v.in != inMemory || u.flags[v.cell] != 0 || u.usesKept
	for _, e := range v.cell.edges {
		next := visit{v.place.edges[e.name], e.to.find(), v.in}
		switch {
		case v.in == inWhole || u.flags[v.cell]&whole != 0:
			next.in = inWhole
		case e.name == target:
			next.in = inMemory
		case strings.ContainsAny(e.name[:1], boxed+captured+"["):
			next.in = inValue
		}
		if next.place != nil {
			u.findUses(next, uses)
		}
	}
}

// globalsIn returns a cell with an edge to each package-level variable that a region, or what it calls, names.
func (f *function) globalsIn(region ast.Node) *cell {
	named := new(cell)
	add := func(name string) {
		if c := f.component.globals.lookup(name); c != nil && named.lookup(name) == nil {
			named.edges = append(named.edges, edge{name, c})
		}
	}
	inside := func(s *step) bool { return region.Pos() <= s.pos && s.pos < region.End() }
	for _, s := range f.steps {
		for _, operand := range s.instr.Operands(nil) {
			if g, ok := (*operand).(*ssa.Global); ok && (inside(s) || s.pos == lastPos) {
				add(g.String())
			}
		}
	}
	for _, c := range f.calls {
		for _, b := range c.bindings {
			for _, e := range b.callee.component.globals.find().edges {
				if inside(c.step) {
					add(e.name)
				}
			}
		}
	}
	return named
}

// A usage is what a region of one function does to each cell.
type usage struct {
	*Analysis
	*timing
	region   ast.Node
	flags    map[*cell]flags
	usesKept bool // the library may write through references of its own, so any path may be the only one
	obstacle *Obstacle
}

func (a *Analysis) usageOf(f *function, region ast.Node) *usage {
	t := &timing{call: &call{step: &step{pos: region.Pos()}, caller: f}, recursive: f.recursive(), repeats: true}
	t.trip = a.tripAround(t.call)
	t.inTrip = t.trip != nil || f.component.inTrip
	t.from, _, _ = f.around(region.Pos(), t.trip)
	u := &usage{Analysis: a, timing: t, region: region, flags: map[*cell]flags{}}
	inside := func(pos token.Pos) bool { return region.Pos() <= pos && pos < region.End() }
	for _, e := range f.effects {
		if inside(e.pos) {
			u.note(e)
		}
	}
	for _, s := range f.steps {
		if inside(s.pos) && u.obstacle == nil {
			u.obstacle = s.obstacle
		}
	}
	for _, c := range f.calls {
		if inside(c.pos) && slices.ContainsFunc(c.bindings, func(b binding) bool { return b.callee.component == f.component }) {
			// The effects of a recursive call are not listed, so it may do all that its component does.
			for d := range c.given() {
				u.note(effect{step: c.step, cell: d, flags: d.flags & accesses})
			}
			if u.obstacle == nil {
				u.obstacle = f.component.obstacle
			}
		}
	}
	return u
}

func (u *usage) note(e effect) {
	c, f := e.cell.find(), e.flags
	u.usesKept = u.usesKept || c.has(anyKeeper) && f&written != 0
	if f&fresh != 0 {
		anyPart(c, func(part *cell) bool { u.flags[part] |= fresh; return false })
	}
	if e.side != sweepOnly {
		u.flags[c] |= f&entered | when(f&read != 0, primalRead) | when(f&written != 0, primalWritten)
	}
	if e.side != primalOnly {
		u.flags[c] |= f
	}
}

func (u *usage) need(c, _ *cell) Need {
	f, direct := u.flags[c], u.caller.byDiff
	switch {
	case u.obstacle != nil:
	case direct && f&sealed != 0:
		u.obstacle = &Obstacle{"it passes on a closure, and a replay would make another", u.region.Pos()}
	case unseenCall(f, c, direct) != "":
		u.obstacle = &Obstacle{unseenCall(f, c, direct), u.region.Pos()}
	case f&fresh != 0 && f&taped != 0 && (u.writesPopped || !u.inTrip || u.writtenAfter(c)):
		u.obstacle = &Obstacle{"it pushes a reference to memory that it allocates and passes on, and a replay would allocate it elsewhere", u.region.Pos()}
	}
	overwritten := func() bool {
		return f&(written|primalWritten) != 0 || c.has(taped) && u.writesPopped || u.overwrites(c)
	}
	if direct {
		return generatedNeed(c, f, overwritten, f&fresh != 0)
	}
	n := splitNeed(f, overwritten)
	if f&written != 0 && n != Avoid {
		if n |= Iterated; !c.has(popped) {
			n |= Lasting
		}
	}
	return n
}
