// Package cycles warns of fixed-point loops whose iterations take turns. It changes nothing.
//
// Only the last iteration of such a loop is taped, so all must do the same. The runtime
// finds out from the values when they do not, but the values may happen to agree.
// So a pass number that picks what an iteration works on draws a warning too.
package cycles

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
)

// Warnings returns one for each such loop of a function. Reversed has the regions that have a backward sweep.
func Warnings(fset *token.FileSet, f *ir.Func, reversed map[*ir.Region]bool) (warnings []string) {
	ir.Each(f.Body, func(s ir.Stmt) {
		l, ok := s.(*ir.Loop)
		if !ok || !l.Region.FixedPoint() || !reversed[l.Region] {
			return
		}
		if at := passesOf(l).firstTurn(f.Scope, l.Body); at.IsValid() {
			warnings = append(warnings, fmt.Sprintf("warning: %s: the iterations of this fixed-point loop differ by their number, at %s, and only the last is differentiated\n"+
				"    let each iteration do the whole cycle in an inner loop, or remove FP-LOOP", diag.Line(fset.Position(l.Region.Pos())), diag.Line(fset.Position(at))))
		}
	})
	return warnings
}

// A dependence is how a passive value follows the number of the pass.
type dependence int

const (
	unaffected dependence = iota
	steady                // it may settle, as a relaxation factor or a flag for the first pass does
	cyclic                // it comes round again, as a parity does
)

// passes has the dependence of each variable in a loop.
type passes map[*ir.Var]dependence

func passesOf(l *ir.Loop) passes {
	p, outer := passes{}, ir.Carried(l.Body)
	for _, v := range l.Body.Vars {
		p[v] = steady // This is the counter.
	}
	for grown := true; grown; {
		grown = false
		ir.Each(l.Body, func(s ir.Stmt) {
			a, ok := s.(*ir.Assign)
			if !ok || a.LHS.Op != ir.OpLocal || a.LHS.Active {
				return
			}
			v, d := a.LHS.Var, p.of(a.RHS)
			if slices.Contains(outer, v) && slices.Contains(l.Body.Stmts, s) && !effects.HasFloats(v.Type) && !effects.HasReferences(v.Type) && a.RHS.Mentions(v) {
				d = max(d, steady)
				if toggles(a) {
					d = cyclic
				}
			}
			if d > p[v] {
				p[v], grown = d, true
			}
		})
	}
	return p
}

// toggles reports whether an assignment is like on = !on or side = 1 - side.
func toggles(a *ir.Assign) bool {
	return a.RHS.Op == ir.OpUnary || a.RHS.Op == ir.OpBinary && a.RHS.Tok == token.SUB && a.RHS.Args[1].Mentions(a.LHS.Var)
}

func (p passes) of(e *ir.Expr) dependence {
	d := p[e.Var]
	for _, arg := range e.Args {
		d = max(d, p.of(arg))
	}
	if d != unaffected && e.Op == ir.OpBinary && (e.Tok == token.REM || e.Tok == token.AND || e.Tok == token.XOR) {
		return cyclic
	}
	return d
}

// firstTurn returns the first statement at which a cycle chooses active values, or what is done with them.
func (p passes) firstTurn(scope *effects.Scope, body *ir.Block) (at token.Pos) {
	ir.Each(body, func(s ir.Stmt) {
		turns := false
		switch s := s.(type) {
		case *ir.Assign:
			turns = s.LHS.Active && (p.picks(s.LHS) || p.picks(s.RHS))
		case *ir.Call:
			turns = slices.ContainsFunc(s.Args, func(arg *ir.Expr) bool {
				return p.picks(arg) || s.HasSweeps() && effects.IsInteger(arg.Type) && p.of(arg) == cyclic
			})
		case *ir.Branch:
			turns = works(scope, s) && slices.ContainsFunc(append(slices.Concat(s.Cases...), s.Cond, s.Tag), func(e *ir.Expr) bool { return e != nil && p.of(e) == cyclic })
		case *ir.Loop:
			turns = works(scope, s) && s.Start != nil && p.of(s.Start) == cyclic
		}
		if turns && !at.IsValid() {
			at = s.Common().Pos
		}
	})
	return at
}

// picks reports whether an expression has an active value, or memory that holds some, at an index that cycles.
func (p passes) picks(e *ir.Expr) bool {
	return e.Any(func(n *ir.Expr) bool {
		return (n.Op == ir.OpIndex || n.Op == ir.OpLocal && effects.HasReferences(n.Type)) && p.of(n) == cyclic && n.Cells.All().Active()
	})
}

// works reports whether a statement does anything with active values.
func works(scope *effects.Scope, s ir.Stmt) (found bool) {
	ir.Each(s, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Assign:
			found = found || s.LHS.Active
		case *ir.Call:
			found = found || s.HasSweeps() && scope.ActiveIn(stretch{s.Pos, s.End})
		case *ir.Fill:
			found = found || s.Dst.Cells.Target().Active()
		}
	})
	return found
}

// A stretch is a part of the source.
type stretch struct{ pos, end token.Pos }

func (s stretch) Pos() token.Pos { return s.pos }
func (s stretch) End() token.Pos { return s.end }
