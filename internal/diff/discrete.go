package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects"
)

// The compiler may fuse a sum with a product that leads to it, across statements
// and inlined calls. So a sum of floats that the backward sweep computes again may
// differ from the forward sweep's in the last bit. That does no harm to a slope, but an
// index, a condition or a count that came from it could be another one altogether.
// Such discrete values are therefore kept in variables, and pushed.

// stepFunctions lists the functions with a rule whose value jumps.
var stepFunctions = []string{"Ceil", "Copysign", "Floor", "Ilogb", "IsInf", "IsNaN", "Logb", "Mod", "Remainder", "Round", "RoundToEven", "Signbit", "Trunc"}

// inexact reports whether the backward sweep may get another value for an expression than the forward sweep did.
func inexact(e *expr) bool {
	return e.any(func(n *expr) bool {
		if v := n.v; v != nil {
			// A caller's backward sweep computes the arguments again.
			return !v.memory && effects.HasFloats(v.typ) && (v.given() || v.def != nil && inexact(v.def.rhs))
		}
		return n.function == "Dim" || n.kind == binary && (n.op == token.ADD || n.op == token.SUB) && effects.HasFloats(n.typ)
	})
}

// fragile reports whether an expression has a discrete part that comes from an inexact one.
func fragile(e *expr) bool {
	return e.any(func(n *expr) bool { return n.discrete && inexact(n) })
}

// isolate gives a number that is discrete a variable of its own, which plan will not compute again if it is fragile.
// Conditions need none: the backward sweep uses one only as a whole.
func (l *lowerer) isolate(e *expr) *expr {
	if !e.discrete || l.inHeader || !arithmetic(e.typ) {
		return e
	}
	e = l.hoist(e)
	e.v.spare = true
	return e
}

// inPlace lowers a part of a statement's header, which can have no statements of its own.
func (l *lowerer) inPlace(e ast.Expr) *expr {
	l.inHeader, l.lastCall = true, token.NoPos
	defer func() { l.inHeader = false }()
	return l.expr(e)
}

// addsFloats reports whether a function, or one that it calls, may add or subtract floats.
func (g *generator) addsFloats(f *types.Func, seen map[*types.Func]bool) bool {
	decl := g.declOf(f)
	if decl == nil {
		return rulesOf(f) == nil || f.Name() == "Dim"
	} else if seen[f] {
		return false
	}
	seen[f] = true
	info := g.packages[f.Pkg()].TypesInfo
	return slices.ContainsFunc(slices.Collect(ast.Preorder(decl.Body)), func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			return (n.Op == token.ADD || n.Op == token.SUB) && info.Types[n].Value == nil && effects.HasFloats(info.TypeOf(n))
		case *ast.AssignStmt:
			return (n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN) && effects.HasFloats(info.TypeOf(n.Lhs[0]))
		case *ast.IncDecStmt:
			return effects.HasFloats(info.TypeOf(n.X))
		case *ast.CallExpr:
			callee, tv := typeutil.StaticCallee(info, n), info.Types[n.Fun]
			return !tv.IsType() && !tv.IsBuiltin() && (callee == nil || g.addsFloats(callee.Origin(), seen))
		}
		return false
	})
}
