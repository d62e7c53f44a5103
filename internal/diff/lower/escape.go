package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/region"
)

// This file finds work arrays: memory without pointers in it, to which no
// reference outlives the call that allocates it. The tape provides those, and
// reuses them. Any use that is not known to be harmless counts as a leak.

// An allocation is a call of make, or else a variable that has an address.
type allocation struct {
	keep     *ir.Keep
	call     *ast.CallExpr
	variable *ir.Var
}

// findWorkArrays follows the lowering of a function, when it is known what its copied text uses.
func (l *lowerer) findWorkArrays() {
	if l.prog.HasRegions(l.Decl) { // A region's untaped copy has no tape.
		return
	}
	for _, a := range l.arrays {
		w, pos := l.follower(), a.keep.Pos
		if v := a.variable; v != nil {
			a.keep.Reusable = v.Object != nil && !v.Quoted && kind.Flat(v.Type) && !w.outlives(v.Object)
		} else {
			a.keep.Reusable = kind.Flat(effects.Core(a.keep.Reference.Type).(*types.Slice).Elem()) && !w.leaks(a.call)
		}
		// The tape takes back what an untaped step has allocated, so no later step may have that.
		for _, loop := range l.unmarked {
			for v := range w.seen {
				a.keep.Reusable = a.keep.Reusable && (!syntax.Within(pos, loop) || syntax.Within(v.Pos(), region.BodyOf(loop)))
			}
		}
	}
}

// A follower follows the references to one allocation.
type follower struct {
	prog *Program
	*syntax.Index
	seen map[*types.Var]bool
}

func (f *function) follower() follower {
	return follower{f.prog, f.prog.Index(f.Package.Types, f.Node), map[*types.Var]bool{}}
}

// mayOutlive reports whether a variable's address may be kept.
func (f *function) mayOutlive(v *types.Var) bool { return f.follower().outlives(v) }

func (w follower) outlives(v *types.Var) bool {
	return slices.ContainsFunc(w.Mentions[v], func(id *ast.Ident) bool { return w.Captures(id, v) || w.placeLeaks(id) })
}

// leaks reports whether a reference may be kept.
func (w follower) leaks(ref ast.Expr) bool {
	switch p := w.Parent[ref].(type) {
	case *ast.ParenExpr:
		return w.leaks(p)
	case *ast.SliceExpr:
		return w.leaks(p)
	case *ast.IndexExpr:
		return p.X != ref || w.placeLeaks(p)
	case *ast.StarExpr:
		return w.placeLeaks(p)
	case *ast.SelectorExpr:
		return w.selectionLeaks(p)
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
	switch p := w.Parent[place].(type) {
	case *ast.ParenExpr:
		return w.placeLeaks(p)
	case *ast.IndexExpr:
		return p.X == place && w.placeLeaks(p)
	case *ast.SliceExpr:
		return p.X == place && w.leaks(p)
	case *ast.UnaryExpr:
		return p.Op == token.AND && w.leaks(p)
	case *ast.SelectorExpr:
		return w.selectionLeaks(p)
	}
	return false
}

func (w follower) assignedLeaks(lhs ast.Expr) bool {
	id, _ := lhs.(*ast.Ident)
	v, ok := w.ObjectOf(id).(*types.Var)
	return !ok || w.Captures(id, v) || w.variableLeaks(v)
}

func (w follower) variableLeaks(v *types.Var) bool {
	if w.seen[v] {
		return false
	}
	w.seen[v] = true
	return !syntax.IsLocal(v) || v.Kind() == types.ResultVar || !kind.Reference(v.Type()) ||
		slices.ContainsFunc(w.Mentions[v], func(id *ast.Ident) bool { return w.Captures(id, v) || w.leaks(id) })
}

func (w follower) selectionLeaks(e *ast.SelectorExpr) bool {
	if w.Selections[e].Kind() == types.FieldVal {
		return w.placeLeaks(e)
	}
	f := w.Selections[e].Obj().(*types.Func).Origin()
	receiver := f.Signature().Recv()
	if kind.Flat(receiver.Type()) {
		return false
	}
	call, _ := w.Parent[e].(*ast.CallExpr)
	if pointer, ok := receiver.Type().(*types.Pointer); call == nil || call.Fun != e || ok && !kind.Flat(pointer.Elem()) {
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
	decl := w.prog.Decl(f)
	if _, concurrent := w.Parent[call].(*ast.GoStmt); concurrent || decl == nil || w.prog.handwritten.Has(f) {
		return true
	}
	return follower{w.prog, w.prog.Index(f.Pkg(), decl), w.seen}.variableLeaks(param)
}
