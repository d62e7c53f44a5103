package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// This file marks the values that jump when a float changes in its last bit. Package recompute says why those matter.

// isolate gives a number that is discrete a variable of its own, so that it can be pushed if computing it again might give another.
// Conditions need none: the backward sweep uses one only as a whole.
func (l *lowerer) isolate(e *ir.Expr) *ir.Expr {
	if !e.Discrete || l.inHeader || !kind.Number(e.Type) {
		return e
	}
	e = l.hoist(e)
	l.spare[e.Var] = true
	return e
}

// inPlace lowers a part of a statement's header, which can have no statements of its own.
func (l *lowerer) inPlace(e ast.Expr) *ir.Expr {
	l.inHeader, l.lastCall = true, token.NoPos
	defer func() { l.inHeader = false }()
	return l.expr(e)
}

// summarize sets what the call of a function that can be called again does with floats, in it or in its callees.
func (p *Program) summarize(call *ir.Expr, f *types.Func, seen map[*types.Func]bool) {
	decl := p.Decl(f)
	if decl == nil {
		call.Sums = call.Sums || !rules.Has(f) || f.Name() == "Dim" || f.Pkg().Path() != "math"
		call.Discrete = call.Discrete || !rules.Has(f) || rules.Jumps(rules.Name(f)) || f.Signature().Results().Len() > 1
	}
	if decl == nil || seen[f] {
		return
	}
	seen[f] = true
	info := p.Package(f.Pkg()).TypesInfo
	floats := func(e ast.Expr) bool { return e != nil && info.TypeOf(e) != nil && effects.HasFloats(info.TypeOf(e)) }
	for n := range ast.Preorder(decl.Body) {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			call.Sums = call.Sums || floats(n) && (n.Op == token.ADD || n.Op == token.SUB)
			call.Discrete = call.Discrete || floats(n.X) && !floats(n)
		case *ast.AssignStmt:
			call.Sums = call.Sums || floats(n.Lhs[0]) && (n.Tok == token.ADD_ASSIGN || n.Tok == token.SUB_ASSIGN)
		case *ast.IncDecStmt:
			call.Sums = call.Sums || floats(n.X)
		case *ast.SwitchStmt:
			call.Discrete = call.Discrete || floats(n.Tag)
		case *ast.CallExpr:
			if callee, tv := typeutil.StaticCallee(info, n), info.Types[n.Fun]; callee != nil {
				p.summarize(call, callee.Origin(), seen)
			} else if tv.IsType() {
				call.Discrete = call.Discrete || floats(n.Args[0]) && kind.MayBeInteger(tv.Type)
			} else if !tv.IsBuiltin() {
				call.Sums, call.Discrete = true, true
			}
		}
	}
}
