// Package infinite sets Expr.Unbounded on the expressions whose adjoints may be infinite.
//
// At i = 0 the argument of math.Sqrt(float64(i)*x) has an infinite adjoint, and x must get none of it,
// where a plain product would be NaN. Testing every factor would slow every loop. So this pass follows
// the flow of values back from each function that may have an infinite slope, and only the products
// that it meets are tested.
package infinite

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// A risk says when an adjoint may be infinite.
type risk int

const (
	never risk = iota
	// atZero is for the terms of a sum that is zero. They are taken to be zero too, if none is
	// subtracted. A square or an exponential has no slope there, so the risk ends with it.
	atZero
	anywhere
)

// lost returns the risk for an operand of which it is not known that it is zero when the result is.
func (r risk) lost() risk {
	if r == never {
		return never
	}
	return anywhere
}

// flatAtZero reports whether an expression is never negative, and has no slope where it is zero.
func flatAtZero(e *ir.Expr) bool {
	return e.Op == ir.OpBinary && e.Tok == token.MUL && ir.Same(e.Args[0], e.Args[1]) ||
		rules.IsPower(e) || rules.Is(e, "Abs", "Exp", "Exp2", "Hypot")
}

// A tracer has the risks of the places whose values are used later.
type tracer struct {
	registers map[*ir.Var]risk
	memory    map[risk]*effects.Events
	// unplaced is for what has no place in the analysis: floats in interfaces, and the operands of dynamic calls.
	unplaced risk
	grown    bool
	pos      token.Pos
}

// Run marks the expressions of all functions.
func Run(p *ir.Program) {
	t := &tracer{registers: map[*ir.Var]risk{}, memory: map[risk]*effects.Events{atZero: p.Flow.NewEvents(), anywhere: p.Flow.NewEvents()}}
	for t.grown = true; t.grown; {
		t.grown = false
		for _, f := range p.Funcs {
			t.function(f)
		}
		for _, events := range t.memory {
			t.grown = events.Solve() || t.grown
		}
	}
}

func (t *tracer) function(f *ir.Func) {
	var stmts []ir.Stmt
	ir.Each(f.Body, func(s ir.Stmt) { stmts = append(stmts, s) })
	for _, s := range slices.Backward(stmts) {
		switch t.pos = s.Common().Pos; s := s.(type) {
		case *ir.Assign:
			t.flow(s.RHS, t.of(s.LHS))
		case *ir.Fill:
			if s.Src != nil {
				t.markMemory(s.Src.Cells.Target(), t.ofMemory(s.Dst.Cells.Target()))
			}
		case *ir.Call:
			t.call(s)
		case *ir.Jump:
			for i, e := range s.Values {
				t.flow(e, max(t.registers[f.Results[i]], t.dynamic(f)))
			}
		}
	}
	for _, p := range f.Params {
		if f.Uniform {
			t.raise(&t.unplaced, t.registers[p])
		}
	}
}

func (t *tracer) dynamic(f *ir.Func) risk {
	if f.Uniform {
		return t.unplaced
	}
	return never
}

func (t *tracer) call(c *ir.Call) {
	results := never
	for i, v := range c.Defines {
		if results = max(results, t.registers[v]); c.Target != nil {
			t.markRegister(c.Target.Results[i], t.registers[v])
		} else if c.Lookup != nil {
			t.raise(&t.unplaced, results)
		}
	}
	for i, arg := range c.Args {
		switch {
		case c.Target != nil:
			t.flow(arg, t.registers[c.Target.Params[i]])
		case c.Lookup != nil:
			t.flow(arg, t.unplaced)
		case c.HasSweeps():
			t.flow(arg, results.lost())
		}
	}
}

func (t *tracer) raise(old *risk, r risk) {
	if r > *old {
		*old, t.grown = r, true
	}
}

func (t *tracer) markRegister(v *ir.Var, r risk) {
	if r > t.registers[v] {
		t.registers[v], t.grown = r, true
	}
}

func (t *tracer) markMemory(cells effects.Cells, r risk) {
	if len(cells) == 0 {
		t.raise(&t.unplaced, r)
	} else if r != never {
		t.memory[r].Add(cells, t.pos)
	}
}

func (t *tracer) of(place *ir.Expr) risk {
	if !place.Active {
		return never
	} else if v := place.Register(); v != nil {
		return t.registers[v]
	}
	return t.ofMemory(place.Cells)
}

func (t *tracer) ofMemory(cells effects.Cells) risk {
	switch {
	case len(cells) == 0:
		return t.unplaced
	case t.memory[anywhere].After(cells, t.pos):
		return anywhere
	case t.memory[atZero].After(cells, t.pos):
		return atZero
	}
	return never
}

// flow takes the risk of an expression's adjoint down to the places in it.
func (t *tracer) flow(e *ir.Expr, r risk) {
	if !e.Active {
		return
	}
	e.Unbounded = e.Unbounded || r != never
	if v := e.Register(); v != nil {
		t.markRegister(v, r)
		return
	} else if e.InMemory() {
		t.markMemory(e.Cells, r)
		return
	}
	for i, arg := range e.Args {
		t.flow(arg, operandRisk(e, i, r))
	}
}

// operandRisk returns the risk of the i'th operand of an expression that has the risk r.
func operandRisk(e *ir.Expr, i int, r risk) risk {
	switch {
	case r != atZero:
	case flatAtZero(e), e.Tok == token.QUO && i == 1:
		r = never
	case e.Tok == token.ADD && e.Op == ir.OpBinary && flatAtZero(e.Args[i]) && e.Args[1-i].HasSign(token.GTR):
		r = never
	case e.Tok == token.SUB, slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return arg.HasSign(token.LSS) }):
		r = anywhere
	case e.Op == ir.OpIntrinsic && !rules.Is(e, "Max", "Min", "max", "min", "Sqrt", "Cbrt", "Pow"):
		r = anywhere
	}
	if steepAtZero, elsewhere := rules.Steep(e); i == 0 && elsewhere {
		return anywhere
	} else if i == 0 && steepAtZero {
		return max(r, atZero)
	}
	return r
}
