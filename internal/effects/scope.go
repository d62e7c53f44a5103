package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
)

// A Scope is one function declaration or literal.
type Scope struct {
	flow      *Flow
	instances []*pt.Function
	values    map[ast.Expr][]value
	variables map[types.Object]Cells
	memory    map[token.Pos]Cells
	calls     map[token.Pos][]*pt.Call
}

type value struct {
	f *pt.Function
	v ssa.Value
}

// In returns the scope of a function's syntax.
func (fl *Flow) In(syntax ast.Node) *Scope {
	if fl.scopes[syntax] == nil {
		fl.scopes[syntax] = newScope(fl, fl.bySyntax[syntax])
	}
	return fl.scopes[syntax]
}

func newScope(fl *Flow, instances []*pt.Function) *Scope {
	s := &Scope{fl, instances, map[ast.Expr][]value{}, map[types.Object]Cells{}, map[token.Pos]Cells{}, map[token.Pos][]*pt.Call{}}
	for _, f := range instances {
		s.index(f)
	}
	return s
}

func (s *Scope) index(f *pt.Function) {
	seen := map[ref]map[types.Object]bool{}
	note := func(obj types.Object, c *pt.Cell) {
		if r := (ref{f, c.Find()}); obj != nil && !seen[r][obj] {
			if seen[r] == nil {
				seen[r] = map[types.Object]bool{}
			}
			seen[r][obj], s.variables[obj] = true, append(s.variables[obj], r)
		}
	}
	for _, r := range f.DebugRefs {
		if !r.IsAddr {
			s.values[r.Expr] = append(s.values[r.Expr], value{f, r.X})
			note(r.Object(), f.Value(r.X))
		}
	}
	for _, p := range f.Fn.Params {
		note(p.Object(), f.Value(p))
	}
	for _, v := range f.Fn.FreeVars {
		s.memory[v.Pos()] = append(s.memory[v.Pos()], ref{f, f.Pointee(v)})
	}
	for _, instr := range f.Instrs {
		if v, ok := instr.SSA.(*ssa.Alloc); ok && v.Pos().IsValid() {
			s.memory[v.Pos()] = append(s.memory[v.Pos()], ref{f, f.Pointee(v)})
		}
	}
	for _, c := range f.Calls {
		pos := c.Common().Pos()
		s.calls[pos] = append(s.calls[pos], c)
	}
}

// Reached reports whether a head can call the function.
func (s *Scope) Reached() bool { return len(s.instances) > 0 }

// Value returns the value of an expression that is not a variable's address.
func (s *Scope) Value(e ast.Expr) Cells {
	var cells Cells
	for _, v := range s.values[ast.Unparen(e)] {
		cells = append(cells, ref{v.f, v.f.Value(v.v)})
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
			if m, ok := user.(*ssa.MakeInterface); ok && (Cells{{v.f, v.f.Value(m)}}).Target().Active() {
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
		globals = append(globals, ref{f, f.Component.Globals})
	}
	return globals.edge(v.Pkg().Path() + "." + v.Name())
}

// Variable returns all the values that a local variable takes.
func (s *Scope) Variable(v *types.Var) Cells { return slices.Concat(s.variables[v], s.Memory(v)) }

// Globals returns the package-level variables that the function and its callees use.
func (s *Scope) Globals() []*types.Var {
	var names []string
	for _, f := range s.instances {
		names = append(names, f.Component.GlobalNames()...)
	}
	slices.Sort(names)
	var globals []*types.Var
	for _, name := range slices.Compact(names) {
		if v := s.flow.prog.Globals[name]; v != nil {
			globals = append(globals, v)
		}
	}
	return globals
}

// Parameter returns the function's i'th parameter, counting the receiver.
func (s *Scope) Parameter(i int) Cells {
	var params Cells
	for _, f := range s.instances {
		params = append(params, ref{f, f.Value(f.Fn.Params[i])})
	}
	return params
}

// Result returns the function's i'th result.
func (s *Scope) Result(i int) Cells {
	var results Cells
	for _, f := range s.instances {
		results = append(results, ref{f, &f.Result})
	}
	return results.edge(pt.Index(i))
}

func (s *Scope) instrsIn(n ast.Node, visit func(*pt.Function, *pt.Instr)) {
	for _, f := range s.instances {
		for _, instr := range f.Instrs {
			if n.Pos() <= instr.Pos && instr.Pos < n.End() {
				visit(f, instr)
			}
		}
	}
}

// WritesIn returns the memory that the code of a node may write.
func (s *Scope) WritesIn(n ast.Node) Cells {
	var cells Cells
	s.instrsIn(n, func(f *pt.Function, instr *pt.Instr) { cells = append(cells, touchedBy(f, instr, pt.Written)...) })
	return cells
}

// ActiveIn reports whether the code of a node computes, moves or overwrites anything active.
func (s *Scope) ActiveIn(n ast.Node) bool {
	active := false
	s.instrsIn(n, func(f *pt.Function, instr *pt.Instr) {
		cells := carriedBy(f, instr, pt.Written)
		switch i := instr.SSA.(type) {
		case *ssa.Phi, *ssa.UnOp: // A merged or loaded value may be active for the sake of other code.
		case *ssa.Send:
			cells = append(cells, Cells{{f, f.Value(i.Chan)}}.Entries()...)
		case *ssa.MapUpdate:
			cells = append(cells, Cells{{f, f.Value(i.Map)}}.Entries()...)
		case ssa.Value:
			cells = append(cells, ref{f, f.Value(i)})
		}
		// The runtime must be told of the memory that is allocated for active values.
		for _, e := range f.EffectsAt[instr] {
			if e.Flags&pt.Fresh != 0 {
				cells = append(cells, ref{f, e.Cell})
			}
		}
		active = active || cells.Active()
	})
	return active
}

// Dead reports whether a node has code, none of which any type that the program is seen to use can lead to.
func (s *Scope) Dead(n ast.Node) bool {
	some, live := false, false
	s.instrsIn(n, func(_ *pt.Function, instr *pt.Instr) { some, live = true, live || s.flow.live().Runs(instr.SSA) })
	return some && !live
}
