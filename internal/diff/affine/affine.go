// Package affine does algebra on indices, as sums of multiples of other expressions. Ints wrap, so its laws hold exactly.
package affine

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// A Form is a constant plus some terms. No two of those have the same expression.
type Form struct {
	constant int
	terms    []term
}

type term struct {
	times int
	of    *ir.Expr
}

// Definitions returns what a variable stands for, or nil if it is to be left as it is.
type Definitions func(*ir.Var) *ir.Expr

// Recomputed is the Definitions of the variables that the backward sweep computes again. Each holds all through its scope.
func Recomputed(v *ir.Var) *ir.Expr {
	if v.Def == nil {
		return nil
	}
	return v.Def.RHS
}

// IsInt reports whether an expression is an int, and would be one wherever it stood.
func IsInt(e *ir.Expr) bool {
	return e.Type != nil && types.Identical(types.Default(e.Type), kind.Int) && !e.HasOddConstant() && (e.Constant() || !e.Untyped())
}

// Of returns the form of an expression for which IsInt holds. A constant that has a name keeps it.
func Of(e *ir.Expr, defined Definitions) Form {
	value := e
	if e.Op == ir.OpLocal {
		value = defined(e.Var)
	} else if e.Op == ir.OpBuiltin && e.Name == "len" {
		value = length(e.Args[0], defined)
	}
	if value != nil && value != e && IsInt(value) {
		return Of(value, defined)
	}
	if n, err := strconv.ParseInt(e.Name, 0, 32); e.Op == ir.OpConst && err == nil {
		return Form{constant: int(n)}
	}
	if e.Op == ir.OpBinary && IsInt(e.Args[0]) && IsInt(e.Args[1]) {
		switch a, b := Of(e.Args[0], defined), Of(e.Args[1], defined); {
		case e.Tok == token.ADD:
			return a.Plus(1, b)
		case e.Tok == token.SUB:
			return a.Plus(-1, b)
		case e.Tok == token.MUL && a.terms == nil:
			return Form{}.Plus(a.constant, b)
		case e.Tok == token.MUL && b.terms == nil:
			return Form{}.Plus(b.constant, a)
		}
	}
	return Form{terms: []term{{1, e}}}
}

// Plain is Of with every variable left as it is.
func Plain(e *ir.Expr) Form { return Of(e, func(*ir.Var) *ir.Expr { return nil }) }

// Difference returns the plain form of a - b.
func Difference(a, b *ir.Expr) Form { return Plain(a).Plus(-1, Plain(b)) }

// length returns that of a slice in terms of its bounds, or nil.
func length(s *ir.Expr, defined Definitions) *ir.Expr {
	if s.Op == ir.OpLocal {
		s = defined(s.Var)
	}
	if s == nil || s.Op != ir.OpSlice || s.Bounds&ir.High == 0 && !kind.Is[*types.Slice](s.Args[0].Type) {
		return nil
	}
	low, high := ir.Int(0), ir.Len(s.Args[0])
	bounds := s.Args[1:]
	if s.Bounds&ir.Low != 0 {
		low, bounds = bounds[0], bounds[1:]
	}
	if s.Bounds&ir.High != 0 {
		high = bounds[0]
	}
	if !IsInt(low) || !IsInt(high) {
		return nil
	}
	return ir.Binary(token.SUB, kind.Int, high, low)
}

// Plus returns f plus a multiple of g.
func (f Form) Plus(times int, g Form) Form {
	sum := Form{f.constant + times*g.constant, slices.Clone(f.terms)}
	for _, t := range g.terms {
		if i := slices.IndexFunc(sum.terms, func(u term) bool { return ir.Same(t.of, u.of) }); i >= 0 {
			sum.terms[i].times += times * t.times
		} else {
			sum.terms = append(sum.terms, term{times * t.times, t.of})
		}
	}
	if sum.terms = slices.DeleteFunc(sum.terms, func(t term) bool { return t.times == 0 }); len(sum.terms) == 0 {
		sum.terms = nil
	}
	return sum
}

// Split returns how many times f has a variable by itself, and the rest of f.
func (f Form) Split(v *ir.Var) (times int, rest Form) {
	for _, t := range f.terms {
		if t.of.Var == v {
			times = t.times
		}
	}
	return times, f.Plus(-times, Form{terms: []term{{1, v.Expr()}}})
}

// All reports whether the expression of each term passes a test.
func (f Form) All(test func(*ir.Expr) bool) bool {
	return !slices.ContainsFunc(f.terms, func(t term) bool { return !test(t.of) })
}

// Value returns that of a form that has only constants.
func (f Form) Value() (int, bool) {
	value := f.constant
	for _, t := range f.terms {
		n, known := t.of.Int()
		if !known {
			return 0, false
		}
		value += t.times * n
	}
	return value, true
}

// Expr returns a new expression for f: what is added, and then what is subtracted.
func (f Form) Expr() *ir.Expr {
	var sum *ir.Expr
	for _, op := range []token.Token{token.ADD, token.SUB} {
		for _, t := range append(slices.Clone(f.terms), term{times: f.constant}) {
			if t.times == 0 || t.times > 0 != (op == token.ADD) {
				continue
			}
			e := ir.Int(max(t.times, -t.times))
			if t.of != nil && e.Is("1") {
				e = t.of.Clone()
			} else if t.of != nil {
				e = ir.Binary(token.MUL, kind.Int, e, t.of.Clone())
			}
			switch {
			case sum != nil:
				sum = ir.Binary(op, kind.Int, sum, e)
			case op == token.SUB:
				sum = ir.Unary(op, kind.Int, e)
			default:
				sum = e
			}
		}
	}
	if sum == nil {
		return ir.Int(0)
	}
	return sum
}
