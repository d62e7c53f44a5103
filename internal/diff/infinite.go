package diff

import (
	goconstant "go/constant"
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/effects"
)

// The pass that finds which adjoints may be infinite. At i = 0 the argument of
// math.Sqrt(float64(i)*x) has an infinite adjoint, and x must get none of it, where
// a plain product would be NaN. Testing every factor would slow every loop. So this
// pass follows the flow of values back from each function that may have an infinite
// slope, and only the products that it meets are tested.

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

// singularities says where the slope of each function in its first argument is infinite.
var singularities = map[string]risk{
	"Sqrt": atZero, "Cbrt": atZero, "Pow": atZero, "Log": atZero, "Log2": atZero, "Log10": atZero, "Log1p": atZero, "Y0": atZero, "Y1": atZero,
	"Acos": anywhere, "Asin": anywhere, "Acosh": anywhere, "Atanh": anywhere, "Erfinv": anywhere, "Erfcinv": anywhere,
}

func singularity(e *expr) risk {
	if e.kind != intrinsic || !e.active || isPower(e) {
		return never
	}
	return singularities[e.function]
}

// isPower reports whether e is Pow with a constant exponent greater than 1.
func isPower(e *expr) bool {
	return e.function == "Pow" && goconstant.Compare(e.args[1].folded(), token.GTR, goconstant.MakeInt64(1))
}

func hasSign(e *expr, op token.Token) bool {
	v := e.folded()
	return v.Kind() != goconstant.Complex && v.Kind() != goconstant.String && goconstant.Compare(v, op, goconstant.MakeInt64(0))
}

// flatAtZero reports whether an expression is never negative, and has no slope where it is zero.
func flatAtZero(e *expr) bool {
	return e.kind == binary && e.op == token.MUL && same(e.args[0], e.args[1]) ||
		isPower(e) || slices.Contains([]string{"Abs", "Exp", "Exp2", "Hypot"}, e.function)
}

// A riskTracer has the risks of the places whose values are used later.
type riskTracer struct {
	registers map[*variable]risk
	memory    map[risk]*effects.Events
	// unplaced is for what has no place in the analysis: floats in interfaces, and the operands of dynamic calls.
	unplaced risk
	grown    bool
	pos      token.Pos
}

// traceRisks marks the expressions of all functions whose adjoints may be infinite.
func (g *generator) traceRisks() {
	t := &riskTracer{registers: map[*variable]risk{}, memory: map[risk]*effects.Events{atZero: g.flow.NewEvents(), anywhere: g.flow.NewEvents()}}
	for t.grown = true; t.grown; {
		t.grown = false
		for _, f := range g.functions {
			f.body.traced = true
			t.function(f)
		}
		for _, events := range t.memory {
			t.grown = events.Solve() || t.grown
		}
	}
}

func (t *riskTracer) function(f *function) {
	var stmts []stmt
	each(f.body, func(s stmt) { stmts = append(stmts, s) })
	for _, s := range slices.Backward(stmts) {
		switch t.pos = s.common().pos; s := s.(type) {
		case *assign:
			t.flow(s.rhs, t.of(s.lhs))
		case *fill:
			if s.src != nil {
				t.markMemory(s.src.cells.Target(), t.ofMemory(s.dst.cells.Target()))
			}
		case *call:
			t.call(s)
		case *jump:
			for i, e := range s.operands {
				t.flow(e, max(t.registers[f.results[i]], t.dynamic(f)))
			}
		}
	}
	for _, p := range f.params {
		if f.uniform {
			t.raise(&t.unplaced, t.registers[p])
		}
	}
}

func (t *riskTracer) dynamic(f *function) risk {
	if f.uniform {
		return t.unplaced
	}
	return never
}

func (t *riskTracer) call(c *call) {
	results := never
	for i, v := range c.defines {
		if results = max(results, t.registers[v]); c.target != nil {
			t.markRegister(c.target.results[i], t.registers[v])
		} else if c.lookup != "" {
			t.raise(&t.unplaced, results)
		}
	}
	for i, arg := range c.args {
		switch {
		case c.target != nil:
			t.flow(arg, t.registers[c.target.params[i]])
		case c.lookup != "":
			t.flow(arg, t.unplaced)
		case c.custom != nil:
			t.flow(arg, results.lost())
		}
	}
}

func (t *riskTracer) raise(old *risk, r risk) {
	if r > *old {
		*old, t.grown = r, true
	}
}

func (t *riskTracer) markRegister(v *variable, r risk) {
	if r > t.registers[v] {
		t.registers[v], t.grown = r, true
	}
}

func (t *riskTracer) markMemory(cells effects.Cells, r risk) {
	if len(cells) == 0 {
		t.raise(&t.unplaced, r)
	} else if r != never {
		t.memory[r].Add(cells, t.pos)
	}
}

func (t *riskTracer) of(place *expr) risk {
	if !place.active {
		return never
	} else if v := place.register(); v != nil {
		return t.registers[v]
	}
	return t.ofMemory(place.cells)
}

func (t *riskTracer) ofMemory(cells effects.Cells) risk {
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
func (t *riskTracer) flow(e *expr, r risk) {
	if !e.active {
		return
	}
	e.unbounded = e.unbounded || r != never
	if v := e.register(); v != nil {
		t.markRegister(v, r)
		return
	} else if e.inMemory() {
		t.markMemory(e.cells, r)
		return
	}
	for i, arg := range e.args {
		t.flow(arg, operandRisk(e, i, r))
	}
}

// operandRisk returns the risk of the i'th operand of an expression that has the risk r.
func operandRisk(e *expr, i int, r risk) risk {
	switch {
	case r != atZero:
	case flatAtZero(e), e.op == token.QUO && i == 1:
		r = never
	case e.op == token.ADD && e.kind == binary && flatAtZero(e.args[i]) && hasSign(e.args[1-i], token.GTR):
		r = never
	case e.op == token.SUB, slices.ContainsFunc(e.args, func(arg *expr) bool { return hasSign(arg, token.LSS) }):
		r = anywhere
	case e.kind == intrinsic && !slices.Contains([]string{"Max", "Min", "max", "min", "Sqrt", "Cbrt", "Pow"}, e.function):
		r = anywhere
	}
	if i == 0 {
		return max(r, singularity(e))
	}
	return r
}

// plain reports whether a loop has only arithmetic in it, so that one more test would show in its time.
func (l *loop) plain() bool {
	plain := true
	each(l.body, func(s stmt) {
		switch s := s.(type) {
		case *loop, *call:
			plain = false
		case *assign:
			plain = plain && !s.rhs.any(func(n *expr) bool {
				return singularity(n) != never || n.kind == intrinsic && !slices.Contains(cheap, n.function)
			})
		}
	})
	return plain
}
