package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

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
	for _, f := range a.holders(region) {
		u := a.usageOf(f, region)
		pl.verifies = f.byDiff
		pl.enters = func(closure *cell) bool { return u.flags[closure]&entered != 0 }
		fill := func(p *Place, cells Cells) {
			for _, c := range cells {
				pl.fill(p, c.c, c.c, u.need)
			}
		}
		scope := newScope(nil, []*function{f})
		for _, v := range locals {
			places, cells := r.Variables, scope.Memory(v)
			if len(cells) == 0 {
				places, cells = r.Values, scope.Variable(v)
			}
			if places[v] == nil {
				places[v] = pl.place()
			}
			fill(places[v], cells)
		}
		if ranged != nil {
			fill(r.Ranged, scope.Value(ranged))
		}
		fill(globals, Cells{{f, f.globalsIn(region)}})
		if r.Obstacle == nil {
			r.Obstacle = u.obstacle
		}
	}
	pl.finish()
	r.Globals = a.globalsOf(globals)
	return r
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
