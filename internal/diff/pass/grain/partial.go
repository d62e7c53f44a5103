package grain

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// This file finds the calls that are handed a whole array and told which part of it to work on.

// A set has variables, and stands for all that is computed from them.
type set map[*ir.Var]bool

func (s set) has(e *ir.Expr) bool {
	return e != nil && e.Any(func(n *ir.Expr) bool { return s[n.Var] })
}

// spread adds the variables of a function that are computed from those in the set.
func (s set) spread(f *ir.Func) {
	for size := -1; size != len(s); {
		size = len(s)
		ir.Each(f.Body, func(stmt ir.Stmt) {
			vars, from := stmt.Common().Defines, false
			ir.EachSlot(stmt, func(e **ir.Expr) { from = from || s.has(*e) })
			if a, ok := stmt.(*ir.Assign); ok {
				vars = []*ir.Var{a.LHS.Whole().Var}
			} else if l, ok := stmt.(*ir.Loop); ok {
				vars, from = []*ir.Var{l.Counter}, s.has(l.Start)
			}
			for _, v := range vars {
				if from && v != nil {
					s[v] = true
				}
			}
		})
	}
}

// findPartial returns the calls whose arguments pick another part of some changing memory in each step of a loop.
func findPartial(p *ir.Program) map[*ir.Call]bool {
	picking, stepping, partial := pickingInputs(p), steppingVariables(p), map[*ir.Call]bool{}
	for _, f := range p.Funcs {
		eachArgument(f, func(c *ir.Call, param *ir.Var, arg *ir.Expr) {
			if v := arg.Var; v != nil && v.Def != nil {
				arg = v.Def.RHS
			}
			// The rest of an array is on average half of it, and a node leads to its whole graph.
			rest := (arg.Suffix() != nil || arg.Var != nil && arg.Var.Whole != nil) && p.Flow.Writes.After(arg.Cells.Target(), c.Pos)
			partial[c] = partial[c] || stepping.has(arg) && (picking[param] || rest || effects.LeadsBack(arg.Type))
		})
	}
	return partial
}

func eachArgument(f *ir.Func, visit func(c *ir.Call, param *ir.Var, arg *ir.Expr)) {
	ir.Each(f.Body, func(s ir.Stmt) {
		if c, ok := s.(*ir.Call); ok && c.Target != nil {
			for i, arg := range slices.Concat(c.Captured, c.Args) {
				visit(c, c.Target.Inputs()[i], arg)
			}
		}
	})
}

// steppingVariables returns the counters and cursors of loops, and all that is computed from them, in callees too.
func steppingVariables(p *ir.Program) set {
	stepping := set{}
	for _, f := range p.Funcs {
		ir.Each(f.Body, func(s ir.Stmt) {
			l, ok := s.(*ir.Loop)
			if !ok || short(l) {
				return
			}
			for _, v := range slices.Concat(l.Keys, l.Body.Vars, []*ir.Var{l.Counter}) {
				if v != nil {
					stepping[v] = true
				}
			}
			for _, v := range ir.Carried(l.Body) {
				if effects.IsInteger(v.Type) || v.Whole != nil || effects.LeadsBack(v.Type) {
					stepping[v] = true
				}
			}
		})
	}
	for size := -1; size != len(stepping); {
		size = len(stepping)
		for _, f := range p.Funcs {
			stepping.spread(f)
			eachArgument(f, func(_ *ir.Call, param *ir.Var, arg *ir.Expr) {
				if stepping.has(arg) {
					stepping[param] = true
				}
			})
		}
	}
	return stepping
}

// pickingInputs returns those from which a function, or a callee, works out an index into another's changing memory.
func pickingInputs(p *ir.Program) set {
	picking, derived := set{}, map[*ir.Var]set{}
	for _, f := range p.Funcs {
		for _, v := range f.Inputs() {
			derived[v] = set{v: true}
			if derived[v].spread(f); picks(f, derived[v]) {
				picking[v] = true
			}
		}
	}
	for size := -1; size != len(picking); {
		size = len(picking)
		for _, f := range slices.Backward(p.Funcs) {
			eachArgument(f, func(_ *ir.Call, param *ir.Var, arg *ir.Expr) {
				for _, v := range f.Inputs() {
					if picking[param] && derived[v].has(arg) {
						picking[v] = true
					}
				}
			})
		}
	}
	return picking
}

func picks(f *ir.Func, derived set) (found bool) {
	ir.Each(f.Body, func(s ir.Stmt) {
		ir.EachSlot(s, func(slot **ir.Expr) {
			found = found || (*slot).Any(func(e *ir.Expr) bool {
				if e.Op != ir.OpIndex && (e.Op != ir.OpSlice || e.Bounds&ir.Low == 0) || derived.has(e.Args[0]) || !derived.has(e.Args[1]) {
					return false
				}
				memory := e.Args[0].Cells
				return (e.InMemory() || kind.Reference(e.Type)) && f.Program.Flow.Writes.After(memory.All(), s.Common().Pos)
			})
		})
	})
	return found
}
