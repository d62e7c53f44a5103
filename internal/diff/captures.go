package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// Go gives no way to the variables of a closure. So that a snapshot can hold them,
// the forward sweep that makes a closure tells the runtime of those that may change.

// changing returns the captured values that are, or lead to, memory which may be written during the head's run.
func (e *enclose) changing(f *function) []*expr {
	if lit, ok := e.syntax.(*ast.FuncLit); ok && f.onlyCalls(lit) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(e.captured), func(c *expr) bool {
		if c.kind == addressOf {
			return false
		}
		reached := c.cells.All()
		return !effects.HasReferences(c.typ) || !f.g.flow.Writes.After(reached, e.pos) && !f.g.flow.Writes.Before(reached, e.pos)
	})
}

// onlyCalls reports whether a literal is only ever called, by the function that makes it, and never from a marked region.
func (f *function) onlyCalls(lit *ast.FuncLit) bool {
	if f.hasRegions() {
		return false
	}
	syntax := f.g.indexOf(f.decl, f.info)
	called := func(e ast.Expr) bool {
		call, ok := syntax.parent[e].(*ast.CallExpr)
		return ok && call.Fun == e
	}
	a, ok := syntax.parent[lit].(*ast.AssignStmt)
	if !ok || a.Tok != token.DEFINE {
		return called(lit)
	}
	v, _ := f.info.Defs[a.Lhs[slices.Index(a.Rhs, ast.Expr(lit))].(*ast.Ident)].(*types.Var)
	return v != nil && !slices.ContainsFunc(syntax.uses[v], func(use *ast.Ident) bool { return !called(use) || syntax.captures(use, v) })
}

func (f *function) hasRegions() bool {
	return slices.ContainsFunc(f.g.regionsOf(f.source), func(r *region.Region) bool { return within(r.Pos(), f.decl) })
}

// wantCaptures has sweeps make the closures of a literal, or the values of a method, that is at a position.
// It reports whether there are any that can.
func (g *generator) wantCaptures(pos token.Pos) bool {
	found, known := g.captures[pos]
	if known {
		return found
	}
	g.eachNode(func(p *packages.Package, n ast.Node, stack []ast.Node) {
		lit, _ := n.(*ast.FuncLit)
		method, isValue := methodValue(p.TypesInfo, n, stack)
		if lit != nil && lit.Pos() == pos || isValue && method.Kind() == types.MethodVal && method.Obj().Pos() == pos {
			found = g.madeBySweeps(stack) || found
		}
	})
	g.captures[pos] = found
	return found
}

// makesStatefulClosure reports whether a passive call returns a closure with variables that change, which
// the snapshots of a marked loop may have to hold. Its callee can then be given sweeps, to tell the runtime of them.
func (g *generator) makesStatefulClosure(c *call) bool {
	if c.callee == nil || c.dynamic() || !g.own(c.callee.Pkg()) || g.declOf(c.callee) == nil || g.isCustom(c.callee) || !g.hasMarkedLoops() {
		return false
	}
	return slices.ContainsFunc(c.defines, func(v *variable) bool {
		return len(v.cells.Select(v.cells.All().Where(func(cell effects.Cells) bool { return g.flow.Writes.After(cell, c.pos) })).Closures(effects.Snapshot)) > 0
	})
}

func (g *generator) hasMarkedLoops() bool {
	for _, regions := range g.regions {
		if slices.ContainsFunc(regions, func(r *region.Region) bool { return r.Loop != nil }) {
			return true
		}
	}
	return false
}
