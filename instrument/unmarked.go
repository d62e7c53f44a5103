package instrument

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/source/region"
	"github.com/adprof/adprof/internal/source/sweep"
)

// In a hand-written adjoint, adprof tune may give a shape to the loops that call a forward sweep: to the outermost, and
// within those, to the ones that only repeat. In generated sweeps it is adprof diff that chooses the loops, and marks them.

// Two loops around a call are as many as any more.
const tooDeep = 2

// A nest is what one function has: its loops and its callees, each with the most of its own loops that are around it.
type nest struct {
	loops   map[*markedRegion]int
	callees map[*ast.FuncDecl]int
	depth   int // the most loops around a call of it, or -1
}

// findUnmarked adds a region for each of those that can have one.
func (p *Program) findUnmarked(fl *flow) {
	nests := map[*ast.FuncDecl]*nest{}
	for _, f := range p.files {
		for _, decl := range f.AST.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
				nests[fn] = f.nestOf(fl, fn)
			}
		}
	}
	var reach func(n *nest, depth int)
	reach = func(n *nest, depth int) {
		if depth = min(depth, tooDeep); n != nil && depth > n.depth {
			n.depth = depth
			for callee, loops := range n.callees {
				reach(nests[callee], depth+loops)
			}
		}
	}
	for _, n := range nests {
		reach(n, 0)
	}
	var found []*markedRegion
	for _, n := range nests {
		for a, around := range n.loops {
			if depth := n.depth + around; depth == 0 || depth == 1 && region.OnlyRepeats(a.source.TypesInfo, a.Loop) {
				found = append(found, a)
			}
		}
	}
	byPosition := func(a, b *markedRegion) int { return int(a.Pos() - b.Pos()) }
	slices.SortFunc(found, byPosition)
	for _, a := range found {
		f, faults := a.source, len(a.source.unit.faults)
		if a.check(); len(f.unit.faults) == faults {
			f.regions = append(f.regions, a)
			slices.SortStableFunc(f.regions, byPosition)
		}
		f.unit.faults = f.unit.faults[:faults]
	}
}

func (f *file) nestOf(fl *flow, decl *ast.FuncDecl) *nest {
	in := body{flow: fl, file: f, decl: decl, role: sweep.RoleOf(f.TypesInfo.Defs[decl.Name].(*types.Func)), dry: true}
	n := &nest{loops: map[*markedRegion]int{}, callees: map[*ast.FuncDecl]int{}, depth: -1}
	var visit func(block *ast.BlockStmt, calls []*call, depth int)
	visit = func(block *ast.BlockStmt, calls []*call, depth int) {
		for _, c := range calls {
			callee := fl.bodies[c.callee.Origin()].decl
			n.callees[callee] = max(n.callees[callee], depth)
		}
		ast.Inspect(block, func(node ast.Node) bool {
			s, _ := node.(ast.Stmt)
			if _, literal := node.(*ast.FuncLit); literal || region.BodyOf(s) == nil {
				return !literal
			}
			a := in.node(s)
			if len(a.forward) == 0 || a.reverses() {
				return true
			}
			within := slices.ContainsFunc(f.regions, func(r *markedRegion) bool { return r.Contains(s.Pos()) })
			if r := region.Unmarked(decl, s); r != nil && !within && !a.unordered && f.tapeInScope(s.Pos()) != "" && !slices.Contains(f.untunable, s) {
				n.loops[&markedRegion{Region: r, source: f, decl: decl, tape: f.tapeInScope(s.Pos())}] = depth
			}
			visit(region.BodyOf(s), a.forward, depth+1)
			return false
		})
	}
	var calls []*call
	if known := fl.bodies[f.TypesInfo.Defs[decl.Name].(*types.Func)]; known.decl != nil {
		calls = known.whole().forward
	}
	if f.Generated() {
		visit(new(ast.BlockStmt), calls, tooDeep)
	} else {
		visit(decl.Body, calls, 0)
	}
	return n
}
