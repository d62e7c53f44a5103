package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Cells is what a variable or value may be, in each instance of its function.
type Cells []ref

type ref struct {
	f *function
	c *cell
}

func (cs Cells) edge(name string) Cells {
	var next Cells
	for _, r := range cs {
		if c := r.c.lookup(name); c != nil && !slices.Contains(next, ref{r.f, c}) {
			next = append(next, ref{r.f, c})
		}
	}
	return next
}

// Target returns what a reference refers to.
func (cs Cells) Target() Cells { return cs.edge(target) }

// Pointer returns a reference to the cells.
func (cs Cells) Pointer() Cells {
	pointers := make(Cells, len(cs))
	for i, r := range cs {
		pointers[i] = ref{r.f, &cell{edges: []edge{{target, r.c}}}}
	}
	return pointers
}

// Field returns a struct's field.
func (cs Cells) Field(name string) Cells { return cs.edge(name) }

// Entries returns a map's keys and values, or what a channel carries.
func (cs Cells) Entries() Cells {
	return append(cs.Target().edge(mapKey), cs.Target().edge(mapValue)...)
}

// parts returns the variables and their fields, at any depth.
func (cs Cells) parts() Cells {
	var parts Cells
	for _, r := range cs {
		if r.c = r.c.find(); len(r.c.edges) == 0 {
			parts = append(parts, r)
			continue
		}
		anyPart(r.c, func(c *cell) bool { parts = append(parts, ref{r.f, c}); return false })
	}
	return parts
}

// Active reports whether a variable or value holds an active float in itself.
func (cs Cells) Active() bool {
	return slices.ContainsFunc(cs, func(r ref) bool { return anyPart(r.c, (*cell).active) })
}

// PassiveFloats returns those that hold a float which is not active.
func (cs Cells) PassiveFloats() Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !r.c.has(float) || r.c.active() })
}

// All returns the cells and all that they lead to.
func (cs Cells) All() Cells {
	var all Cells
	seen := map[*cell]bool{}
	for _, r := range cs {
		r.c.reach(seen, func(c *cell) { all = append(all, ref{r.f, c}) })
	}
	return all
}

// Where returns those that pass a test, one by one.
func (cs Cells) Where(test func(Cells) bool) Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !test(Cells{r}) })
}

// Among returns those that are also in another list.
func (cs Cells) Among(others Cells) Cells {
	set := map[*cell]bool{}
	for _, r := range others {
		set[r.c.find()] = true
	}
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !set[r.c.find()] })
}

// Select returns the place of a value, in which the given cells have the need Snapshot.
func (cs Cells) Select(chosen Cells) *Place {
	pl, set := newPlacer(), map[*cell]bool{}
	for _, r := range chosen {
		set[r.c.find()] = true
	}
	p := pl.place()
	for _, r := range cs {
		pl.fill(p, r.c, r.c, func(c, _ *cell) Need {
			return Need(when(set[c] && c.has(read|written) && !c.beyondRestoring(), flags(Snapshot)))
		})
	}
	pl.finish()
	return p
}

// Written returns those that their function may write.
func (cs Cells) Written() Cells {
	return slices.DeleteFunc(slices.Clone(cs), func(r ref) bool { return !r.c.has(written) })
}

// Place returns the place of a value, with the needs Read, Written, Floats, Changed and Moved.
func (cs Cells) Place() *Place { return Places([]Cells{cs})[0] }

// Places is Place for several values, whose classes it numbers as one.
func Places(values []Cells) []*Place {
	pl := newPlacer()
	var places []*Place
	for _, cs := range values {
		p := pl.place()
		for _, r := range cs {
			pl.fill(p, r.c, r.c, func(c, _ *cell) Need { return c.use() })
		}
		places = append(places, p)
	}
	pl.finish()
	return places
}

// beyondRestoring reports whether c is a lock, a file or the like. Only code that is never undone touches it.
func (c *cell) beyondRestoring() bool { return c.has(whole) && c.has(irreversible) }

func (c *cell) use() Need {
	n := Need(when(c.active(), flags(Floats)))
	switch {
	case c.beyondRestoring():
	case c.has(written) && c.lookup(target) != nil:
		n |= Written | Changed | Moved
	case c.has(written):
		n |= Written | Changed
	case c.has(read):
		n |= Read
	}
	if c.has(whole | anyKeeper) {
		n &^= Read | Written // The analysis does not take the library's memory to be apart from any other.
	}
	return n
}

// A Scope is one function declaration or literal.
type Scope struct {
	flow      *Flow
	instances []*function
	values    map[ast.Expr][]value
	variables map[types.Object]Cells
	memory    map[token.Pos]Cells
	calls     map[token.Pos][]*call
}

type value struct {
	f *function
	v ssa.Value
}

// In returns the scope of a function's syntax.
func (fl *Flow) In(syntax ast.Node) *Scope {
	if fl.scopes[syntax] == nil {
		fl.scopes[syntax] = newScope(fl, fl.bySyntax[syntax])
	}
	return fl.scopes[syntax]
}

func newScope(fl *Flow, instances []*function) *Scope {
	s := &Scope{fl, instances, map[ast.Expr][]value{}, map[types.Object]Cells{}, map[token.Pos]Cells{}, map[token.Pos][]*call{}}
	for _, f := range instances {
		s.index(f)
	}
	return s
}

func (s *Scope) index(f *function) {
	seen := map[ref]map[types.Object]bool{}
	note := func(obj types.Object, c *cell) {
		if r := (ref{f, c.find()}); obj != nil && !seen[r][obj] {
			if seen[r] == nil {
				seen[r] = map[types.Object]bool{}
			}
			seen[r][obj], s.variables[obj] = true, append(s.variables[obj], r)
		}
	}
	for _, r := range f.refs {
		if !r.IsAddr {
			s.values[r.Expr] = append(s.values[r.Expr], value{f, r.X})
			note(r.Object(), f.value(r.X))
		}
	}
	for _, p := range f.fn.Params {
		note(p.Object(), f.value(p))
	}
	for _, v := range f.fn.FreeVars {
		s.memory[v.Pos()] = append(s.memory[v.Pos()], ref{f, f.pointee(v)})
	}
	for _, step := range f.steps {
		if v, ok := step.instr.(*ssa.Alloc); ok && v.Pos().IsValid() {
			s.memory[v.Pos()] = append(s.memory[v.Pos()], ref{f, f.pointee(v)})
		}
	}
	for _, c := range f.calls {
		pos := c.instr.(ssa.CallInstruction).Common().Pos()
		s.calls[pos] = append(s.calls[pos], c)
	}
}

// Reached reports whether a head can call the function.
func (s *Scope) Reached() bool { return len(s.instances) > 0 }

// Value returns the value of an expression that is not a variable's address.
func (s *Scope) Value(e ast.Expr) Cells {
	var cells Cells
	for _, v := range s.values[ast.Unparen(e)] {
		cells = append(cells, ref{v.f, v.f.value(v.v)})
	}
	return cells
}

// Boxed reports whether an expression's value is put in an interface, and is active there.
func (s *Scope) Boxed(e ast.Expr) bool {
	for _, v := range s.values[ast.Unparen(e)] {
		if v.v.Referrers() == nil {
			continue
		}
		for _, user := range *v.v.Referrers() {
			if m, ok := user.(*ssa.MakeInterface); ok && (Cells{{v.f, v.f.value(m)}}).Target().Active() {
				return true
			}
		}
	}
	return false
}

// Memory returns a variable whose address is taken, or a package-level one.
func (s *Scope) Memory(v *types.Var) Cells {
	if v.Pkg() == nil || v.Parent() != v.Pkg().Scope() {
		return s.memory[v.Pos()]
	}
	var globals Cells
	for _, f := range s.instances {
		globals = append(globals, ref{f, f.component.globals})
	}
	return globals.edge(v.Pkg().Path() + "." + v.Name())
}

// Variable returns all the values that a local variable takes.
func (s *Scope) Variable(v *types.Var) Cells { return slices.Concat(s.variables[v], s.Memory(v)) }

// Globals returns the package-level variables that the function and its callees use.
func (s *Scope) Globals() []*types.Var {
	var names []string
	for _, f := range s.instances {
		names = append(names, f.component.globalNames()...)
	}
	slices.Sort(names)
	var globals []*types.Var
	for _, name := range slices.Compact(names) {
		if v := s.flow.a.globals[name]; v != nil {
			globals = append(globals, v)
		}
	}
	return globals
}

// Parameter returns the function's i'th parameter, counting the receiver.
func (s *Scope) Parameter(i int) Cells {
	var params Cells
	for _, f := range s.instances {
		params = append(params, ref{f, f.value(f.fn.Params[i])})
	}
	return params
}

// Result returns the function's i'th result.
func (s *Scope) Result(i int) Cells {
	var results Cells
	for _, f := range s.instances {
		results = append(results, ref{f, &f.result})
	}
	return results.edge(index(i))
}

func (s *Scope) stepsIn(n ast.Node, visit func(*function, *step)) {
	for _, f := range s.instances {
		for _, step := range f.steps {
			if n.Pos() <= step.pos && step.pos < n.End() {
				visit(f, step)
			}
		}
	}
}

// WritesIn returns the memory that the code of a node may write.
func (s *Scope) WritesIn(n ast.Node) Cells {
	var cells Cells
	s.stepsIn(n, func(f *function, step *step) { cells = append(cells, f.touched(step, written)...) })
	return cells
}

func (f *function) touched(s *step, how flags) Cells { return f.cellsOf(f.effectsAt[s], how) }

// carries is touched, for the effects that may carry a derivative.
func (f *function) carries(s *step, how flags) Cells {
	return f.cellsOf(slices.DeleteFunc(slices.Clone(f.effectsAt[s]), func(e effect) bool { return e.side == passiveOnly }), how)
}

func (f *function) cellsOf(effects []effect, how flags) Cells {
	var cells Cells
	seen := map[*cell]bool{}
	add := func(c *cell) { cells = append(cells, ref{f, c}) }
	for _, e := range effects {
		if e.flags&how != 0 && e.flags&whole != 0 {
			e.cell.reach(seen, add)
		}
	}
	for _, e := range effects {
		if c := e.cell.find(); e.flags&how != 0 && !seen[c] {
			seen[c] = true
			add(c)
		}
	}
	return cells
}

// ActiveIn reports whether the code of a node computes, moves or overwrites anything active.
func (s *Scope) ActiveIn(n ast.Node) bool {
	active := false
	s.stepsIn(n, func(f *function, step *step) {
		cells := f.carries(step, written)
		switch i := step.instr.(type) {
		case *ssa.Phi, *ssa.UnOp: // A merged or loaded value may be active for the sake of other code.
		case *ssa.Send:
			cells = append(cells, Cells{{f, f.value(i.Chan)}}.Entries()...)
		case *ssa.MapUpdate:
			cells = append(cells, Cells{{f, f.value(i.Map)}}.Entries()...)
		case ssa.Value:
			cells = append(cells, ref{f, f.value(i)})
		}
		// The runtime must be told of the memory that is allocated for active values.
		for _, e := range f.effectsAt[step] {
			if e.flags&fresh != 0 {
				cells = append(cells, ref{f, e.cell})
			}
		}
		active = active || cells.Active()
	})
	return active
}

// Overlap reports whether any part of these variables may be a part of the others.
func (cs Cells) Overlap(others Cells) bool {
	parts := others.parts()
	return slices.ContainsFunc(cs.parts(), func(r ref) bool { return slices.Contains(parts, r) })
}
