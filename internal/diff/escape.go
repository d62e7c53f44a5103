package diff

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/source/region"
)

// The pass that finds work arrays: memory without pointers in it, to which no
// reference outlives the call that allocates it. The tape provides those, and
// reuses them. Any use that is not known to be harmless counts as a leak.

// A syntaxIndex has the parents of a declaration's nodes, and the uses of its variables.
type syntaxIndex struct {
	*types.Info
	parent map[ast.Node]ast.Node
	uses   map[*types.Var][]*ast.Ident
}

func (g *generator) indexOf(decl ast.Node, info *types.Info) *syntaxIndex {
	if g.indexes[decl] == nil {
		x := &syntaxIndex{info, map[ast.Node]ast.Node{}, map[*types.Var][]*ast.Ident{}}
		ast.PreorderStack(decl, nil, func(n ast.Node, stack []ast.Node) bool {
			if len(stack) > 0 {
				x.parent[n] = stack[len(stack)-1]
			}
			if id, ok := n.(*ast.Ident); ok {
				if v, ok := info.Uses[id].(*types.Var); ok {
					x.uses[v] = append(x.uses[v], id)
				}
			}
			return true
		})
		g.indexes[decl] = x
	}
	return g.indexes[decl]
}

// captures reports whether a use of v is in a function literal that does not declare it.
func (x *syntaxIndex) captures(use ast.Node, v *types.Var) bool {
	for n := use; n != nil; n = x.parent[n] {
		if _, ok := n.(*ast.FuncLit); ok {
			return !within(v.Pos(), n)
		}
	}
	return false
}

// A follower follows the references to one allocation.
type follower struct {
	g *generator
	*syntaxIndex
	seen map[*types.Var]bool
}

// isWorkArray reports whether the slice that a call of make returns, or else a variable, is a work array.
func (f *function) isWorkArray(call ast.Expr, v *types.Var, elem types.Type) bool {
	if !flat(elem) || slices.ContainsFunc(f.g.regionsOf(f.source), func(r *region.Region) bool { return within(r.Pos(), f.decl) }) {
		return false // A region's untaped copy has no tape.
	}
	if call != nil {
		return !f.follower().leaks(call)
	}
	return !f.mayOutlive(v)
}

func (f *function) follower() follower {
	return follower{f.g, f.g.indexOf(f.decl, f.info), map[*types.Var]bool{}}
}

// mayOutlive reports whether a variable's address may be kept.
func (f *function) mayOutlive(v *types.Var) bool {
	w := f.follower()
	return slices.ContainsFunc(w.uses[v], func(id *ast.Ident) bool { return w.captures(id, v) || w.placeLeaks(id) })
}

func flat(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Array:
		return flat(u.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return !flat(f.Type()) })
	case *types.Basic:
		return u.Info()&(types.IsNumeric|types.IsBoolean) != 0
	}
	return arithmetic(t)
}

// leaks reports whether a reference may be kept.
func (w follower) leaks(ref ast.Expr) bool {
	switch p := w.parent[ref].(type) {
	case *ast.ParenExpr:
		return w.leaks(p)
	case *ast.SliceExpr:
		return w.leaks(p)
	case *ast.IndexExpr:
		return p.X != ref || w.placeLeaks(p)
	case *ast.StarExpr:
		return w.placeLeaks(p)
	case *ast.SelectorExpr:
		if sel := w.Selections[p]; sel.Kind() == types.FieldVal {
			return w.placeLeaks(p)
		}
		return w.receiverLeaks(p)
	case *ast.RangeStmt:
		return p.X != ref
	case *ast.BinaryExpr:
		return false
	case *ast.CallExpr:
		return w.argumentLeaks(p, slices.Index(p.Args, ref))
	case *ast.AssignStmt:
		i := slices.Index(p.Rhs, ref)
		return i >= 0 && w.assignedLeaks(p.Lhs[i])
	case *ast.ValueSpec:
		return w.assignedLeaks(p.Names[slices.Index(p.Values, ref)])
	}
	return true
}

// placeLeaks reports whether the address of a part of the memory may be taken, and kept.
func (w follower) placeLeaks(place ast.Expr) bool {
	switch p := w.parent[place].(type) {
	case *ast.ParenExpr:
		return w.placeLeaks(p)
	case *ast.IndexExpr:
		return p.X == place && w.placeLeaks(p)
	case *ast.SliceExpr:
		return p.X == place && w.leaks(p)
	case *ast.UnaryExpr:
		return p.Op == token.AND && w.leaks(p)
	case *ast.SelectorExpr:
		if sel := w.Selections[p]; sel.Kind() == types.FieldVal {
			return w.placeLeaks(p)
		}
		return w.receiverLeaks(p)
	}
	return false
}

func (w follower) assignedLeaks(lhs ast.Expr) bool {
	id, _ := lhs.(*ast.Ident)
	v, ok := w.ObjectOf(id).(*types.Var)
	return !ok || w.captures(id, v) || w.variableLeaks(v)
}

func (w follower) variableLeaks(v *types.Var) bool {
	if w.seen[v] {
		return false
	}
	w.seen[v] = true
	return !isLocal(v) || v.Kind() == types.ResultVar || !byReference(v.Type()) ||
		slices.ContainsFunc(w.uses[v], func(id *ast.Ident) bool { return w.captures(id, v) || w.leaks(id) })
}

func (w follower) receiverLeaks(method *ast.SelectorExpr) bool {
	f := w.Selections[method].Obj().(*types.Func).Origin()
	receiver := f.Signature().Recv()
	if flat(receiver.Type()) {
		return false
	}
	call, _ := w.parent[method].(*ast.CallExpr)
	if pointer, ok := receiver.Type().(*types.Pointer); call == nil || call.Fun != method || ok && !flat(pointer.Elem()) {
		return true
	}
	return w.parameterLeaks(call, f, receiver)
}

func (w follower) argumentLeaks(call *ast.CallExpr, i int) bool {
	switch callee := typeutil.Callee(w.Info, call).(type) {
	case *types.Builtin:
		return !slices.Contains([]string{"len", "cap", "copy", "clear"}, callee.Name()) && (i == 0 || !call.Ellipsis.IsValid())
	case *types.Func:
		sig := callee.Origin().Signature()
		if selector, _ := ast.Unparen(call.Fun).(*ast.SelectorExpr); w.Selections[selector] != nil && w.Selections[selector].Kind() == types.MethodExpr {
			return true
		}
		return sig.Variadic() && !call.Ellipsis.IsValid() && i >= sig.Params().Len()-1 || w.parameterLeaks(call, callee.Origin(), sig.Params().At(i))
	}
	return true
}

func (w follower) parameterLeaks(call *ast.CallExpr, f *types.Func, param *types.Var) bool {
	decl := w.g.declOf(f)
	if _, concurrent := w.parent[call].(*ast.GoStmt); concurrent || decl == nil || w.g.isCustom(f) {
		return true
	}
	return follower{w.g, w.g.indexOf(decl, w.g.packages[f.Pkg()].TypesInfo), w.seen}.variableLeaks(param)
}
