// Package propagate tidies up after the passes that copy and split. It puts the values of the variables that
// they have made where those are used, if that is as good, and drops the ones that nothing uses.
//
// It changes the primal. Expressions move only past statements that cannot change their values.
package propagate

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// Run changes a function's primal.
func Run(f *ir.Func) {
	p := &propagator{wholes: map[*ir.Var]bool{}}
	ir.EachNode(f.Body, func(e *ir.Expr) {
		if e.Var != nil {
			p.wholes[e.Var.Whole] = true
		}
	})
	for p.changed = true; p.changed; {
		p.changed, p.uses = false, ir.Uses(f.Body)
		p.block(f.Body, nil)
	}
}

type propagator struct {
	uses    map[*ir.Var]int
	wholes  map[*ir.Var]bool // the first values of slices that are consumed
	changed bool
}

func (p *propagator) block(b *ir.Block, in *ir.Loop) {
	for i := 0; i < len(b.Stmts); i++ {
		ir.EachBlock(b.Stmts[i], in, p.block)
		a, ok := b.Stmts[i].(*ir.Assign)
		if ok && (a.Tok == token.ASSIGN && !a.Implied && !a.Elided && a.LHS.IsPlace() && ir.Same(a.LHS, a.RHS) || p.eliminate(a, b.Stmts[i+1:], in)) {
			b.Stmts, p.changed = slices.Delete(b.Stmts, i, i+1), true
			i--
		}
	}
}

// eliminate improves the statements that follow a definition, and reports whether it is then of no use.
func (p *propagator) eliminate(a *ir.Assign, rest []ir.Stmt, in *ir.Loop) bool {
	v := a.LHS.Var
	if a.Tok != token.DEFINE || !v.Temp || v.Memory || v.Quoted || v.Whole != nil || p.wholes[v] {
		return false
	} else if v.Assigned {
		p.rename(v, rest, in)
		return false
	}
	rest = p.upToLastUse(v, rest)
	if v.Active && !a.RHS.Active {
		v.Active, a.LHS.Active = false, false
		replace(rest, func(e *ir.Expr) *ir.Expr { return e })
	}
	if len(rest) == 0 {
		return true
	}
	s := substitution{v: v, value: a.RHS, once: p.uses[v] == 1}
	if a.Pinned || !s.worthwhile() || !s.safe(rest) {
		return false
	}
	replace(rest, s.apply)
	for other, n := range ir.Uses(ir.Run(a.RHS)) {
		p.uses[other] += n * (p.uses[v] - 1)
	}
	return true
}

// upToLastUse returns the statements up to the last that mentions a variable.
func (p *propagator) upToLastUse(v *ir.Var, stmts []ir.Stmt) []ir.Stmt {
	end := 0
	for i, left := 0, p.uses[v]; i < len(stmts) && left > 0; i++ {
		if n := mentions(stmts[i], v); n > 0 {
			end, left = i+1, left-n
		}
	}
	return stmts[:end]
}

func mentions(s ir.Stmt, v *ir.Var) (n int) {
	ir.EachNode(s, func(e *ir.Expr) {
		if e.Var == v || e.Companion == v {
			n++
		}
	})
	return n
}

func replace(stmts []ir.Stmt, change func(*ir.Expr) *ir.Expr) {
	for _, s := range stmts {
		ir.TransformAll(s, change)
	}
}

// rename makes a new variable for the rest of the block, if the first statement to change v is a plain assignment there.
// A variable that never changes can be computed again.
func (p *propagator) rename(v *ir.Var, rest []ir.Stmt, in *ir.Loop) {
	i := slices.IndexFunc(rest, func(s ir.Stmt) bool { return ir.Changes(s, v) })
	if i >= 0 {
		a, ok := rest[i].(*ir.Assign)
		if !ok || a.LHS.Var != v || a.Implied {
			return
		}
		next := ir.Temporary(v.Name, v.Expr())
		rest[i], next.Assigned = ir.Define(next, a.RHS, &a.Base, in), true
		replace(rest[i+1:], substitution{v: v, value: next.Expr()}.apply)
		for _, s := range rest[i+1:] {
			ir.Each(s, func(s ir.Stmt) {
				if k := slices.Index(s.Common().Assigns, v); k >= 0 {
					s.Common().Assigns[k] = next
				}
			})
		}
		p.uses[next] = p.uses[v] // It is no more, and too many only keeps a variable until the next round.
	}
	v.Assigned, p.changed = false, true
}

// A substitution puts the value of a variable in its place.
type substitution struct {
	v     *ir.Var
	value *ir.Expr
	once  bool // the variable has one use
}

func (s substitution) apply(e *ir.Expr) *ir.Expr {
	if e.Var != s.v {
		return e
	}
	value := s.value.Clone()
	value.Active = value.Active && s.v.Active
	if !value.InMemory() {
		value.Cells = value.Cells.With(e.Cells)
	}
	return value
}

// free reports whether it costs nothing to evaluate the value at each use.
func (s substitution) free() bool {
	e := s.value
	_, basic := e.Type.Underlying().(*types.Basic)
	return e.Op == ir.OpConst || e.Op == ir.OpAddress || e.Register() != nil || e.IsPlace() && !basic
}

func (s substitution) worthwhile() bool {
	e := s.value
	if e.Constant() {
		return e.Op == ir.OpConst && kind.Has(s.v.Type, types.IsFloat)
	}
	// Pass recompute must find each discrete number in a variable.
	return types.Identical(e.Type, s.v.Type) && !e.Untyped() && (s.once || s.free()) && !e.Any(func(n *ir.Expr) bool { return n.Discrete })
}

// safe reports whether every use in some statements can take the value, and would get the same.
func (s substitution) safe(stmts []ir.Stmt) bool {
	disturbed := false
	for _, stmt := range stmts {
		if mentions(stmt, s.v) > 0 && (disturbed || !s.safeIn(stmt)) {
			return false
		}
		disturbed = disturbed || ir.Disturbs(stmt, s.value)
	}
	return true
}

func (s substitution) safeIn(stmt ir.Stmt) bool {
	if a, ok := stmt.(*ir.Assign); ok && a.RHS.Var == s.v && s.value.Op == ir.OpConst && types.Identical(a.LHS.Type, s.v.Type) {
		return true
	}
	fits := true
	ir.EachSlot(stmt, func(e **ir.Expr) { fits = fits && s.fits(*e, nil, true) })
	switch stmt := stmt.(type) {
	case *ir.Assign:
		// The place is found again after the store, which must not have moved it.
		return fits && (!stmt.LHS.Mentions(s.v) || !ir.Disturbs(stmt, s.value))
	case *ir.Jump, *ir.Block, *ir.Branch:
	case *ir.Loop:
		fits = fits && s.free() && !s.value.ReadsMemory() && !ir.Disturbs(stmt, s.value)
	default:
		fits = fits && !ir.Disturbs(stmt, s.value)
	}
	return fits && !slices.ContainsFunc(ir.Blocks(stmt), func(b *ir.Block) bool { return !s.safe(b.Stmts) })
}

// fits reports whether the value can stand wherever the variable does in e, which is an operand of parent or of nothing.
// Linear says that e is only added to others. Elsewhere a slope may need its value, which is better had from a variable.
func (s substitution) fits(e, parent *ir.Expr, linear bool) bool {
	switch {
	case e.Companion == s.v:
		return false
	case e.Var != s.v:
		linear = linear && (e.IsSum() || e.Op == ir.OpUnary || e.Op == ir.OpLiteral)
		return !slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return !s.fits(arg, e, linear) })
	case s.value.Op == ir.OpConst:
		// Go would fold it with another constant, and refuses a constant divisor of zero.
		return parent != nil && parent.Op == ir.OpBinary && (s.value.HasSign(token.GTR) || s.value.HasSign(token.LSS)) && slices.ContainsFunc(parent.Args, func(arg *ir.Expr) bool { return arg.Var != s.v && !arg.Constant() })
	case s.value.IsPlace():
		return true
	case parent != nil && (parent.Op == ir.OpField || parent.OfArray() && parent.Args[0] == e):
		return false
	}
	return linear || !effects.HasFloats(e.Type)
}
