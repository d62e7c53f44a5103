package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/libraries"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/region"
)

// adprof tune may reverse a loop that has no directive, and the sweeps must not depend on whether it does. So each loop that it
// may choose is lowered as a marked one. Those are the loops whose steps have loops in them: the outermost, and
// within those, the ones that only repeat. A loop over the rows of a grid is left alone, since it runs too often.

// Two loops around a call are as many as any more, and a loop of fewSteps counts as none.
const (
	tooDeep  = 2
	fewSteps = 8
)

type loopFinder struct {
	*Program
	depths  map[ast.Node]int // by function, the most loops that are around a call of it
	deep    []ast.Node       // the functions for which that is tooDeep
	looping effects.Makers
	found   map[ast.Stmt]ast.Node // with the function of each
}

// findUnmarked returns those loops.
func (p *Program) findUnmarked() map[ast.Stmt]bool {
	f := &loopFinder{Program: p, depths: map[ast.Node]int{}, looping: p.Flow.Looping(), found: map[ast.Stmt]ast.Node{}}
	for _, h := range p.heads {
		f.function(p.Decl(h), 0)
	}
	loops, excluded := map[ast.Stmt]bool{}, p.Flow.Below(f.deep)
	for loop, in := range f.found {
		loops[loop] = !excluded[in]
	}
	return loops
}

func (f *loopFinder) function(node ast.Node, depth int) {
	decl, _ := node.(*ast.FuncDecl)
	if old, seen := f.depths[node]; seen && old >= depth || node == ast.Node((*ast.FuncDecl)(nil)) {
		return
	}
	f.depths[node] = depth
	pkg := f.PackageAt(node.Pos())
	if depth >= tooDeep || pkg == nil || pkg.Module == nil || pkg.Module.Path == libraries.Gonum {
		f.deep = append(f.deep, node)
		return
	}
	body, marked := ast.Node(nil), f.RegionsAt(pkg, node.Pos())
	if decl != nil {
		body = decl.Body
	} else {
		body = node.(*ast.FuncLit).Body
	}
	var visit func(root ast.Node, depth int)
	visit = func(root ast.Node, depth int) {
		ast.Inspect(root, func(n ast.Node) bool {
			inner := depth
			switch n := n.(type) {
			case *ast.FuncLit:
				return false
			case *ast.CallExpr:
				f.call(f.Flow.In(node).Call(n), depth)
			case *ast.GoStmt:
				inner = tooDeep
			case *ast.ForStmt, *ast.RangeStmt:
				if slices.ContainsFunc(marked, func(r *region.Region) bool { return r.Contains(n.Pos()) }) {
					inner = tooDeep
				} else if n != root && !short(pkg.TypesInfo, n) {
					f.loop(pkg.TypesInfo, node, n.(ast.Stmt), depth)
					inner++
				}
			}
			if inner == depth || n == root {
				return true
			}
			visit(n, min(inner, tooDeep))
			return false
		})
	}
	visit(body, depth)
}

func (f *loopFinder) call(c effects.Call, depth int) {
	if c.Recursive() {
		depth = tooDeep
	}
	for _, t := range c.Targets() {
		if t.Lit != nil {
			f.function(t.Lit, depth)
		} else if t.Func != nil {
			f.function(f.Decl(t.Func), depth)
		}
	}
}

// loop judges one, with so many loops around it. It may be judged again with more.
func (f *loopFinder) loop(info *types.Info, in ast.Node, s ast.Stmt, depth int) {
	scope, nested := f.Flow.In(in), false
	for n := range ast.Preorder(s) {
		switch n := n.(type) {
		case *ast.ForStmt, *ast.RangeStmt:
			nested = nested || n != s && !short(info, n)
		case *ast.CallExpr:
			nested = nested || f.looping.Include(scope.Call(n))
		}
	}
	if delete(f.found, s); nested && (depth == 0 || depth == 1 && region.OnlyRepeats(info, s)) && scope.ActiveIn(s) {
		f.found[s] = in
	}
}

// short reports whether a loop plainly takes only a few steps.
func short(info *types.Info, loop ast.Node) bool {
	few := func(e ast.Expr) bool {
		value := info.Types[e].Value
		return value != nil && value.Kind() == constant.Int && constant.Compare(value, token.LSS, constant.MakeInt64(fewSteps))
	}
	if s, ok := loop.(*ast.RangeStmt); ok {
		array, _ := effects.Core(info.TypeOf(s.X)).(*types.Array)
		return few(s.X) || array != nil && array.Len() < fewSteps
	}
	cond, ok := loop.(*ast.ForStmt).Cond.(*ast.BinaryExpr)
	return ok && (cond.Op == token.LSS || cond.Op == token.LEQ) && effects.IsInteger(info.TypeOf(cond.X)) && few(cond.Y)
}

// unmarkedRegion returns a region for a loop that findUnmarked has found, if it can be one; or nil.
func (l *lowerer) unmarkedRegion(s ast.Stmt) *region.Region {
	if !l.prog.unmarked[s] || l.interleaved() || l.unwinds() || l.prog.Untunable(s) {
		return nil
	}
	switch s := s.(type) {
	case *ast.RangeStmt:
		if t := l.Info.TypeOf(s.X); !effects.IsInteger(t) && !kind.Is[*types.Slice](t) && !kind.Is[*types.Array](t) && !kind.Is[*types.Pointer](t) {
			return nil
		}
	case *ast.ForStmt:
		if slices.ContainsFunc(gosource.HeaderVariables(l.Info, s), func(v *types.Var) bool { return l.Addressed[v] || l.mayOutlive(v) }) {
			return nil
		}
	}
	return region.Unmarked(l.Node, s)
}
