package diff

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/diag"
)

// Only the last iteration of a fixed-point loop is taped, so all must do the same.
// The runtime finds out from the values when they do not, but the values may happen
// to agree. So a pass number that picks what an iteration works on draws a warning too.

// loopWarnings returns a warning for each fixed-point loop whose iterations take turns.
func (g *generator) loopWarnings() (warnings []string) {
	for _, f := range g.functions {
		each(f.body, func(s stmt) {
			l, ok := s.(*loop)
			if !ok || l.marked == nil || l.marked.state == nil || !l.marked.reversed {
				return
			}
			if at := passesOf(l).firstTurn(l.body); at.IsValid() {
				warnings = append(warnings, fmt.Sprintf("warning: %s: the iterations of this fixed-point loop differ by their number, at %s, and only the last is differentiated\n"+
					"    let each iteration do the whole cycle in an inner loop, or remove FP-LOOP",
					diag.Line(g.prog.Fset.Position(l.marked.Pos())), diag.Line(g.prog.Fset.Position(at))))
			}
		})
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

// A dependence is how a passive value follows the number of the pass.
type dependence int

const (
	unaffected dependence = iota
	steady                // it may settle, as a relaxation factor or a flag for the first pass does
	cyclic                // it comes round again, as a parity does
)

// passes has the dependence of each variable in a loop.
type passes map[*variable]dependence

func passesOf(l *loop) passes {
	p, outer := passes{}, carried(l.body)
	for _, v := range l.body.vars {
		p[v] = steady // This is the counter.
	}
	for grown := true; grown; {
		grown = false
		each(l.body, func(s stmt) {
			a, ok := s.(*assign)
			if !ok || a.lhs.kind != local || a.lhs.active {
				return
			}
			v, d := a.lhs.v, p.of(a.rhs)
			if slices.Contains(outer, v) && slices.Contains(l.body.stmts, s) && !effects.HasFloats(v.typ) && !effects.HasReferences(v.typ) && a.rhs.mentions(v) {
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
func toggles(a *assign) bool {
	return a.rhs.kind == unary || a.rhs.kind == binary && a.rhs.op == token.SUB && a.rhs.args[1].mentions(a.lhs.v)
}

func (p passes) of(e *expr) dependence {
	d := p[e.v]
	for _, arg := range e.args {
		d = max(d, p.of(arg))
	}
	if d != unaffected && e.kind == binary && (e.op == token.REM || e.op == token.AND || e.op == token.XOR) {
		return cyclic
	}
	return d
}

// firstTurn returns the first statement at which a cycle chooses active values, or what is done with them.
func (p passes) firstTurn(body *block) (at token.Pos) {
	each(body, func(s stmt) {
		turns := false
		switch s := s.(type) {
		case *assign:
			turns = s.lhs.active && (p.picks(s.lhs) || p.picks(s.rhs))
		case *call:
			turns = slices.ContainsFunc(s.args, func(arg *expr) bool {
				return p.picks(arg) || s.works() && effects.IsInteger(arg.typ) && p.of(arg) == cyclic
			})
		case *branch:
			turns = works(s) && slices.ContainsFunc(append([]*expr{s.cond, s.header}, s.cases...), func(e *expr) bool { return e != nil && p.of(e) == cyclic })
		case *loop:
			turns = works(s) && s.start != nil && p.of(s.start) == cyclic
		}
		if turns && !at.IsValid() {
			at = s.common().pos
		}
	})
	return at
}

// picks reports whether an expression has an active value, or memory that holds some, at an index that cycles.
func (p passes) picks(e *expr) bool {
	return e.any(func(n *expr) bool {
		return (n.kind == index || n.kind == local && effects.HasReferences(n.typ)) && p.of(n) == cyclic && n.cells.All().Active()
	})
}

func (c *call) works() bool { return c.target != nil || c.custom != nil || c.lookup != "" }

// works reports whether a statement does anything with active values.
func works(s stmt) (found bool) {
	each(s, func(s stmt) {
		switch s := s.(type) {
		case *assign:
			found = found || s.lhs.active
		case *call:
			found = found || s.works() && s.f.scope.ActiveIn(stretch{s.pos, s.end})
		case *fill:
			found = found || s.dst.cells.Target().Active()
		}
	})
	return found
}

// A stretch is a part of the source.
type stretch struct{ pos, end token.Pos }

func (s stretch) Pos() token.Pos { return s.pos }
func (s stretch) End() token.Pos { return s.end }
