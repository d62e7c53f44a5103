package windows

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// A backward loop that only adds multiples of windows to windows, and sums their products, can
// call the runtime's vector kernels. Those take a product with a factor of zero to be zero, so they
// need none of the loop's tests for that. The two forms round differently, so which of them runs must not
// depend on the schedule. That rules out a loop with rooms, whose lengths depend on where the tape's chunks end.

// longEnough is the fewest steps for which the kernels gain more than their calls cost.
const longEnough = 24

// A term is a product of invariants, and of the elements of some windows.
type term struct {
	negative         bool
	scalars, vectors []*ir.Expr
}

func (a term) times(b term) term {
	return term{a.negative != b.negative, slices.Concat(a.scalars, b.scalars), slices.Concat(a.vectors, b.vectors)}
}

// has reports whether a is zero wherever a factor of b is.
func (a term) has(b term) bool {
	mine := slices.Concat(a.scalars, a.vectors)
	return !slices.ContainsFunc(slices.Concat(b.scalars, b.vectors), func(e *ir.Expr) bool { return !contains(mine, e) })
}

// scale returns the product of its invariants, with its sign.
func (a term) scale(t types.Type) (product *ir.Expr) {
	for _, e := range a.scalars {
		if product == nil {
			product = e
		} else {
			product = ir.Binary(token.MUL, t, product, e)
		}
	}
	if product == nil {
		product = ir.Int(1)
	}
	if a.negative {
		return ir.Unary(token.SUB, t, product)
	}
	return product
}

// A vectoriser follows one step of a loop.
type vectoriser struct {
	*tightener
	locals                 map[*ir.Var][]term // each is a sum
	guard                  term               // the present statement runs unless this is zero
	read, changed, cleared []*ir.Expr         // elements
	calls                  []ir.Stmt
	failed                 bool
}

// vectorised returns a finished backward loop, with the kernels to call in its place if it is long; or as it is.
func (t *tightener) vectorised(l *ir.Loop) ir.Stmt {
	v := &vectoriser{tightener: t, locals: map[*ir.Var][]term{}}
	if !t.backward || !mayBeLong(t.primal) {
		return l
	} else if v.block(l.Body); v.failed || len(v.read) == 0 || len(v.calls) == 0 {
		return l
	}
	// The kernels run one after another, so none may change what another reads. Adjoints have no cells, and lie apart from the primal's memory.
	cond := ir.Compare(token.GEQ, t.count.Expr(), ir.Int(longEnough))
	for _, a := range v.read {
		for _, b := range slices.Concat(v.changed, v.cleared) {
			if len(a.Cells) == 0 && !ir.Same(a, b) {
				cond = ir.Compare(token.LAND, cond, ir.Disjoint.Yields(kind.Bool, a.Args[0], b.Args[0]))
			}
		}
	}
	for _, e := range v.cleared {
		v.calls = append(v.calls, ir.Run(ir.Builtin("clear", nil, e.Args[0])))
	}
	choice := ir.If(cond, v.calls...)
	choice.Arms[1].Stmts = []ir.Stmt{l}
	return choice
}

// mayBeLong leaves out a loop over the rows of a triangle too. Half of those are short, and the mere presence of a call slows them.
func mayBeLong(l *ir.Loop) bool {
	steps := affine.Of(stepsOf(l).Expr(), affine.Recomputed)
	if n, known := steps.Value(); known {
		return n >= longEnough
	} else if l.Outer == nil || l.Outer.Counter == nil {
		return true
	}
	times, _ := steps.Split(l.Outer.Counter)
	return times == 0
}

func contains(list []*ir.Expr, e *ir.Expr) bool {
	return slices.ContainsFunc(list, func(other *ir.Expr) bool { return ir.Same(e, other) })
}

func (v *vectoriser) block(b *ir.Block) {
	for _, s := range b.Stmts {
		switch s := s.(type) {
		case *ir.Comment:
		case *ir.Block:
			v.block(s)
		case *ir.Branch:
			v.branch(s)
		case *ir.Exec:
			v.exec(s)
		default:
			v.failed = true
		}
	}
}

func (v *vectoriser) branch(b *ir.Branch) {
	if b.Init != nil {
		v.exec(b.Init)
	}
	if b.Cond == nil || b.Cond.Tok != token.NEQ || !b.Cond.Args[1].Is("0") || len(b.Arms[1].Stmts) > 0 {
		v.failed = true
	} else if tested, outer := v.sum(b.Cond.Args[0]), v.guard; len(tested) != 1 {
		v.failed = true
	} else {
		v.guard = outer.times(tested[0])
		v.block(b.Arms[0])
		v.guard = outer
	}
}

func (v *vectoriser) exec(s *ir.Exec) {
	if len(s.Targets) != 1 || s.Value == nil || !kind.Float(s.Targets[0].Type) {
		v.failed = true
		return
	}
	target := s.Targets[0]
	old, local := v.locals[target.Var]
	switch {
	case len(s.Defines) > 0:
		v.locals[target.Var] = v.sum(s.Value)
	case s.Tok == token.ASSIGN && local && len(old) == 0, s.Tok == token.ADD_ASSIGN || s.Tok == token.SUB_ASSIGN:
		for _, t := range v.sum(s.Value) {
			if t.negative, v.failed = t.negative != (s.Tok == token.SUB_ASSIGN), v.failed || !t.has(v.guard); local {
				v.locals[target.Var] = append(v.locals[target.Var], t)
			} else {
				v.add(target, t)
			}
		}
	case s.Tok == token.ASSIGN && s.Value.Is("") && contains(v.read, target) && term{vectors: []*ir.Expr{target}}.has(v.guard):
		v.cleared = append(v.cleared, target) // Where the guard fails it is zero already.
	default:
		v.failed = true
	}
}

// add adds a term to an element or to a variable from outside the loop.
func (v *vectoriser) add(target *ir.Expr, t term) {
	switch scale := t.scale(target.Type); {
	case v.isElement(target) && len(t.vectors) == 1 && !contains(v.read, target) && len(target.Cells) == 0:
		v.calls = append(v.calls, ir.Run(ir.Axpy.Call(target.Args[0], scale, t.vectors[0].Args[0])))
		if !contains(v.changed, target) {
			v.changed = append(v.changed, target)
		}
	case target.Op == ir.OpLocal && !target.Var.Memory && len(t.vectors) == 2:
		v.calls = append(v.calls, ir.Set(target, token.ADD_ASSIGN, ir.Dot.Yields(target.Type, scale, t.vectors[0].Args[0], t.vectors[1].Args[0])))
	default:
		v.failed = true
	}
}

// isElement reports whether an expression is this step's element of a slice that has one for each step.
func (v *vectoriser) isElement(e *ir.Expr) bool {
	if e.Op != ir.OpIndex || e.Args[0].Op != ir.OpLocal || e.Args[1].Var != v.step || !kind.Is[*types.Slice](e.Args[0].Type) {
		return false
	}
	slice := e.Args[0].Var
	return v.isWindow(slice) || v.first.Is("0") && !v.changing[slice] && v.isLength(slice)
}

// sum returns an expression as a sum of terms. It multiplies no sums out, since that could lose digits.
func (v *vectoriser) sum(e *ir.Expr) []term {
	terms, local := v.locals[e.Var]
	switch {
	case e.Held != nil || !kind.Float(e.Type) && !e.Constant():
	case local:
		return slices.Clone(terms)
	case e.Is(""):
		return nil
	case v.isElement(e):
		v.failed = v.failed || contains(v.changed, e) || contains(v.cleared, e)
		if !contains(v.read, e) {
			v.read = append(v.read, e)
		}
		return []term{{vectors: []*ir.Expr{e}}}
	case e.Constant() || e.Op == ir.OpLocal && !e.Var.Memory && !v.changing[e.Var]:
		return []term{{scalars: []*ir.Expr{e}}}
	case e.Op == ir.OpUnary && e.Tok == token.SUB:
		return v.product(v.sum(e.Args[0]), []term{{negative: true}})
	case e.Op == ir.OpBinary && e.Tok == token.MUL || e.Op == ir.OpSlope && e.Name == "Times":
		return v.product(v.sum(e.Args[0]), v.sum(e.Args[1]))
	}
	v.failed = true
	return nil
}

func (v *vectoriser) product(a, b []term) []term {
	if len(a) != 1 || len(b) != 1 {
		v.failed = true
		return nil
	}
	return []term{a[0].times(b[0])}
}
