package rules

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/gosource"
)

// Has reports whether a function, which may be nil, has a rule.
func Has(f *types.Func) bool {
	if f == nil || f.Pkg() == nil {
		return false
	}
	return f.Pkg().Path() == "math" && mathRules[f.Name()] != nil || f.Pkg().Path() == "math/cmplx" && complexRules[Name(f)] != nil
}

// Name returns that of the intrinsic for a function that has a rule. Only one of package math is not qualified.
func Name(f *types.Func) string {
	if f.Pkg().Path() == "math" {
		return f.Name()
	}
	return f.Pkg().Name() + "." + f.Name()
}

// Intrinsic returns one of the results, of type t, of a function or a built-in that has a rule.
func Intrinsic(name string, result int, t types.Type, args ...*ir.Expr) *ir.Expr {
	e := &ir.Expr{Op: ir.OpIntrinsic, Name: name, Index: result, Type: t, Args: args, Discrete: Jumps(name)}
	for i, slope := range ruleOf(e) {
		e.Active = e.Active || slope != "" && args[i].Active
	}
	return e
}

func ruleOf(e *ir.Expr) rule {
	switch {
	case e.Name == "Pow" && e.Args[1].Is("2"):
		return square
	case orderedRules[e.Name] != nil && !kind.Number(e.Type):
		return orderedRules[e.Name]
	case complexRules[e.Name] != nil:
		return complexRules[e.Name][e.Index]
	}
	return mathRules[gosource.Title(e.Name)][e.Index]
}

// Is reports whether e is the result of any of the named functions.
func Is(e *ir.Expr, names ...string) bool {
	return e.Op == ir.OpIntrinsic && slices.Contains(names, e.Name)
}

// Jumps reports whether the value of the named function jumps.
func Jumps(name string) bool { return slices.Contains(jumping, name) }

// Costly reports whether e is the result of a function that takes longer than a push and a pop.
func Costly(e *ir.Expr) bool { return e.Op == ir.OpIntrinsic && !Is(e, cheap...) }

// Companion returns the function that is the slope of an intrinsic up to a sign, as Cos is of Sin; or "".
func Companion(e *ir.Expr) string { return companions[e.Name] }

// IsPower reports whether e is Pow with a constant exponent greater than 1.
func IsPower(e *ir.Expr) bool {
	return Is(e, "Pow") && constant.Compare(e.Args[1].Folded(), token.GTR, constant.MakeInt64(1))
}

// Steep reports whether e is active and has an infinite slope in its first argument: where that is zero, or elsewhere.
func Steep(e *ir.Expr) (atZero, elsewhere bool) {
	return e.Active && Is(e, steepAtZero...) && !IsPower(e), e.Active && Is(e, steepElsewhere...)
}
