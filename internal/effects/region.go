package effects

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// A Rerun says what it takes to run some statements again later.
type Rerun struct {
	// Variables has the locals that the statements use, if they have an address
	// in the analysis, and Values what the others refer to.
	Variables, Values map[*types.Var]*Place
	Ranged            *Place // what a loop ranges over
	Globals           []Global
	Obstacle          *Obstacle
	// MapRange is a range over a map among the statements themselves, whose order may or may not matter. It is not counted in Obstacle.
	MapRange *Obstacle
}

// Rerun analyses a region given to Analyze, which uses the given locals and may range over an expression.
func (a *Analysis) Rerun(region ast.Node, locals []*types.Var, ranged ast.Expr) Rerun {
	pl := newPlaceBuilder()
	r, globals := Rerun{Variables: map[*types.Var]*Place{}, Values: map[*types.Var]*Place{}, Ranged: pl.place()}, pl.place()
	uses := map[visit]bool{}
	for _, f := range a.enclosing(region) {
		u := a.usageOf(f, region)
		pl.verifies = f.Generated
		pl.enters = func(closure *pt.Cell) bool { return u.flags[closure]&pt.CapturesUsed != 0 }
		fill := func(p *Place, cells Cells, in storage) {
			for _, c := range cells {
				pl.fill(p, c.c, c.c, u.need)
				u.findUses(visit{p, c.c.Find(), in}, uses)
			}
		}
		scope := newScope(nil, []*pt.Function{f})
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
		fill(globals, Cells{{f, f.GlobalsIn(region)}}, inMemory)
		r.Obstacle, r.MapRange = cmp.Or(r.Obstacle, u.obstacle), cmp.Or(r.MapRange, u.mapRange)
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
	cell  *pt.Cell
	in    storage
}

// findUses notes whether the region may use the cell of a place, and each that it leads to.
func (u *usage) findUses(v visit, uses map[visit]bool) {
	if _, seen := uses[v]; seen {
		return
	}
	uses[v] = v.in != inMemory || u.flags[v.cell] != 0 || u.usesKept
	for _, e := range v.cell.Edges {
		next := visit{v.place.edges[e.Name], e.To.Find(), v.in}
		switch {
		case v.in == inWhole || u.flags[v.cell]&pt.Deep != 0:
			next.in = inWhole
		case e.Name == pt.Target:
			next.in = inMemory
		case !pt.IsField(e.Name):
			next.in = inValue
		}
		if next.place != nil {
			u.findUses(next, uses)
		}
	}
}

// A usage is what a region of one function does to each cell.
type usage struct {
	*Analysis
	*pt.Timing
	caller   *pt.Function
	region   ast.Node
	flags    map[*pt.Cell]pt.Flags
	usesKept bool // the library may write through references of its own, so any path may be the only one
	obstacle *Obstacle
	mapRange *Obstacle
}

func (a *Analysis) usageOf(f *pt.Function, region ast.Node) *usage {
	u := &usage{Analysis: a, Timing: a.prog.TimingOfRegion(f, region.Pos()), caller: f, region: region, flags: map[*pt.Cell]pt.Flags{}}
	inside := func(pos token.Pos) bool { return region.Pos() <= pos && pos < region.End() }
	for _, e := range f.Effects {
		if inside(e.Pos) {
			u.note(e)
		}
	}
	for _, s := range f.Instrs {
		if _, ranges := s.SSA.(*ssa.Next); inside(s.Pos) && ranges {
			u.mapRange = cmp.Or(u.mapRange, s.Obstacle)
		} else if inside(s.Pos) && u.obstacle == nil {
			u.obstacle = s.Obstacle
		}
	}
	for _, c := range f.Calls {
		if inside(c.Pos) && slices.ContainsFunc(c.Bindings, func(b pt.Binding) bool { return b.Callee.Component == f.Component }) {
			// The effects of a recursive call are not listed, so it may do all that its component does.
			for d := range c.Given() {
				u.note(pt.Effect{Instr: c.Instr, Cell: d, Flags: d.Flags & pt.Accesses})
			}
			if u.obstacle == nil {
				u.obstacle = f.Component.Obstacle
			}
		}
	}
	return u
}

func (u *usage) note(e pt.Effect) {
	c, f := e.Cell.Find(), e.Flags
	u.usesKept = u.usesKept || c.Has(pt.AnyKept) && f&pt.Written != 0
	if f&pt.Fresh != 0 {
		c.AnyPart(func(part *pt.Cell) bool { u.flags[part] |= pt.Fresh; return false })
	}
	if e.Side != pt.SweepOnly {
		u.flags[c] |= f&pt.CapturesUsed | pt.When(f&pt.Read != 0, pt.PrimalRead) | pt.When(f&pt.Written != 0, pt.PrimalWritten)
	}
	if e.Side != pt.PrimalOnly {
		u.flags[c] |= f
	}
}

func (u *usage) need(c, _ *pt.Cell) Need {
	f, direct := u.flags[c], u.caller.Generated
	switch {
	case u.obstacle != nil:
	case direct && f&pt.Implicit != 0:
		u.obstacle = &Obstacle{What: "it passes on a closure, and a replay would make another", Pos: u.region.Pos()}
	case direct && pt.Unreplayable(f, c) != "":
		u.obstacle = &Obstacle{What: pt.Unreplayable(f, c), Pos: u.region.Pos()}
	case unseenCall(f, c, direct) != "":
		u.obstacle = &Obstacle{What: unseenCall(f, c, direct), Pos: u.region.Pos()}
	case f&pt.Fresh != 0 && f&pt.Taped != 0 && (u.prog.WritesPopped || !u.InRoundTrip || u.WrittenAfter(c)):
		u.obstacle = &Obstacle{What: "it pushes a reference to memory that it allocates and passes on, and a replay would allocate it elsewhere", Pos: u.region.Pos()}
	}
	overwritten := func() bool {
		return f&(pt.Written|pt.PrimalWritten) != 0 || c.Has(pt.Taped) && u.prog.WritesPopped || u.Overwrites(c)
	}
	if direct {
		return generatedNeed(c, f, overwritten, f&pt.Fresh != 0)
	}
	n := splitNeed(f, overwritten)
	if f&pt.Written != 0 && n != Avoid {
		if n |= Iterated; !c.Has(pt.Popped) {
			n |= Lasting
		}
	}
	return n
}

// enclosing returns the instances of the innermost function around a node.
func (a *Analysis) enclosing(n ast.Node) []*pt.Function {
	var found []*pt.Function
	for _, f := range a.prog.Functions {
		syntax := f.Fn.Syntax()
		if !f.Own || syntax == nil || n.Pos() <= syntax.Pos() || syntax.End() < n.End() {
			continue
		}
		if len(found) > 0 && found[0].Fn.Syntax().Pos() < syntax.Pos() {
			found = nil
		}
		if len(found) == 0 || found[0].Fn.Syntax() == syntax {
			found = append(found, f)
		}
	}
	if slices.ContainsFunc(found, func(f *pt.Function) bool { return !f.Generic() }) {
		found = slices.DeleteFunc(found, (*pt.Function).Generic)
	}
	return found
}
