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
		return n.sums || n.function == "Dim" || n.kind == binary && (n.op == token.ADD || n.op == token.SUB) && effects.HasFloats(n.typ)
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

// summarize sets what the call of a function that can be called again does with floats, in it or in its callees.
func (g *generator) summarize(call *expr, f *types.Func, seen map[*types.Func]bool) {
	decl := g.declOf(f)
	if decl == nil {
		call.sums = call.sums || rulesOf(f) == nil || f.Name() == "Dim"
		call.discrete = call.discrete || rulesOf(f) == nil || slices.Contains(stepFunctions, f.Name()) || f.Signature().Results().Len() > 1
	}
	if decl == nil || seen[f] {
		return
	}
	seen[f] = true
	info := g.packages[f.Pkg()].TypesInfo
	floats := func(e ast.Expr) bool { return e != nil && info.TypeOf(e) != nil && effects.HasFloats(info.TypeOf(e)) }
	for n := range ast.Preorder(decl.Body) {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			call.sums = call.sums || floats(n) && (n.Op == token.ADD || n.Op == token.SUB)
			call.discrete = call.discrete || floats(n.X) && !floats(n)
		case *ast.AssignStmt:
			call.sums = call.sums || floats(n.Lhs[0]) && (n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN)
		case *ast.IncDecStmt:
			call.sums = call.sums || floats(n.X)
		case *ast.SwitchStmt:
			call.discrete = call.discrete || floats(n.Tag)
		case *ast.CallExpr:
			if callee, tv := typeutil.StaticCallee(info, n), info.Types[n.Fun]; callee != nil {
				g.summarize(call, callee.Origin(), seen)
			} else if tv.IsType() {
				call.discrete = call.discrete || floats(n.Args[0]) && mayBeInteger(tv.Type)
			} else if !tv.IsBuiltin() {
				call.sums, call.discrete = true, true
			}
		}
	}
}
