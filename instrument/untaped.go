package instrument

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// The untaped form of a region is its own text, with the pushes taken out and
// primals in place of forward sweeps.

// untape makes those edits to a copy of some code. It returns the uses of the tape that remain.
func (f *file) untape(e *gosource.Editor, code []ast.Stmt) (stray []ast.Expr) {
	replace := func(n ast.Node, text string) { e.Replace(f.Offset(n.Pos()), f.Offset(n.End()), text) }
	var visit func(n ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ExprStmt:
			if call, ok := n.X.(*ast.CallExpr); ok && f.isBookkeeping(call) {
				f.dropCall(e, call, visit)
				return false
			}
		case *ast.CallExpr:
			if fn := f.CalleeOf(n); fn != nil && sweep.InRuntime(fn) && (fn.Name() == "SavePlacesLater" || fn.Name() == "StashLater") {
				replace(n, "func() {}")
				return false
			}
			return !f.callPrimal(e, n, visit)
		case *ast.SelectorExpr, *ast.Ident:
			if tv := f.TypesInfo.Types[n.(ast.Expr)]; tv.IsValue() && sweep.IsTape(tv.Type) {
				stray = append(stray, n.(ast.Expr))
				return false
			}
		}
		return true
	}
	for _, s := range code {
		ast.Inspect(s, visit)
	}
	return stray
}

// bookkeeping lists what generated forward sweeps tell the runtime, besides pushes. Stash is SavePlaces in those of earlier releases.
var bookkeeping = []string{"Keep", "KeepVar", "KeepAll", "Appended", "Box", "Closure", "Captures", "SavePlaces", "Stash", "Track", "Isolate", "Rejoin"}

func (f *file) isBookkeeping(call *ast.CallExpr) bool {
	fn := f.CalleeOf(call)
	return fn != nil && (sweep.TapeOp(fn) == sweep.Forward || sweep.InRuntime(fn) && slices.Contains(bookkeeping, fn.Name()))
}

// dropCall removes a push. Its operand is still evaluated if that may have effects, and its variables are still used.
func (f *file) dropCall(e *gosource.Editor, call *ast.CallExpr, visit func(ast.Node) bool) {
	effects := func(c *ast.CallExpr) bool {
		fn, tv := f.CalleeOf(c), f.TypesInfo.Types[c.Fun]
		return !tv.IsType() && !tv.IsBuiltin() && (fn == nil || fn.Pkg() == nil || fn.Pkg().Path() != "math" && !sweep.InRuntime(fn))
	}
	if last := call.Args[len(call.Args)-1]; !f.Generated() && code.Contains(last, effects) {
		e.Replace(f.Offset(call.Pos()), f.Offset(last.Pos()), "_ = ")
		e.Replace(f.Offset(last.End()), f.Offset(call.End()), "")
		ast.Inspect(last, visit)
		return
	}
	var uses []string
	for n := range ast.Preorder(call) {
		id, _ := n.(*ast.Ident)
		v, ok := f.TypesInfo.Uses[id].(*types.Var)
		if ok && v.Kind() == types.LocalVar && v.Pos() < call.Pos() && !sweep.IsTape(v.Type()) && !slices.Contains(uses, "_ = "+v.Name()) {
			uses = append(uses, "_ = "+v.Name())
		}
	}
	e.Replace(f.Offset(call.Pos()), f.Offset(call.End()), strings.Join(uses, "; "))
}

// callPrimal turns a call of a forward sweep into one of its primal, and reports whether it could.
func (f *file) callPrimal(e *gosource.Editor, call *ast.CallExpr, visit func(ast.Node) bool) bool {
	primal, args := f.primalName(call), call.Args
	lookup, _ := call.Fun.(*ast.CallExpr)
	switch {
	case lookup != nil && f.Generated(): // gen.Forward[…](t, f)(t, …)
		e.Replace(f.Offset(lookup.Pos()), f.Offset(lookup.Args[1].Pos()), "")
		e.Replace(f.Offset(lookup.Args[1].End()), f.Offset(lookup.End()), "")
	case strings.HasPrefix(primal, "."): // a dispatcher, whose first argument is the receiver
		e.Replace(f.Offset(call.Pos()), f.Offset(args[1].Pos()), "(")
		e.Replace(f.Offset(args[1].End()), f.afterArgument(call, 1), ")"+primal+"(")
		for _, arg := range args[1:] {
			ast.Inspect(arg, visit)
		}
		return true
	case primal != "":
		name := nameIn(call.Fun)
		e.Replace(f.Offset(name.Pos()), f.Offset(name.End()), primal)
		ast.Inspect(call.Fun, visit)
	default:
		return false
	}
	tape := slices.IndexFunc(args, func(arg ast.Expr) bool { return sweep.IsTape(f.TypesInfo.TypeOf(arg)) })
	e.Replace(f.Offset(args[tape].Pos()), f.afterArgument(call, tape), "")
	for i, arg := range args {
		if i != tape {
			ast.Inspect(arg, visit)
		}
	}
	return true
}

// afterArgument returns the offset of what follows a call's i'th argument and its comma.
func (f *file) afterArgument(call *ast.CallExpr, i int) int {
	if i+1 < len(call.Args) {
		return f.Offset(call.Args[i+1].Pos())
	}
	return f.Offset(call.Rparen)
}

// primalName returns what to call in place of a forward sweep, or "".
func (f *file) primalName(call *ast.CallExpr) string {
	fn := f.CalleeOf(call)
	if fn == nil || sweep.RoleOf(fn) != sweep.Forward {
		return ""
	} else if primal := sweep.Sibling(fn, sweep.Primal); primal != nil {
		return primal.Name()
	}
	return f.program.Primals[fn.Pkg().Path()+"."+fn.Name()]
}

// nameIn returns the name of the function in a call's operand.
func nameIn(fun ast.Expr) *ast.Ident {
	switch e := ast.Unparen(fun).(type) {
	case *ast.SelectorExpr:
		return e.Sel
	case *ast.IndexExpr:
		return nameIn(e.X)
	case *ast.IndexListExpr:
		return nameIn(e.X)
	}
	return ast.Unparen(fun).(*ast.Ident)
}

// code returns the statements that are run again.
func (a *markedRegion) code() []ast.Stmt {
	if a.isLoop() {
		return a.Body().List
	}
	return a.Stmts
}

// checkUntaped reports what would still use the tape in an untaped run.
func (a *markedRegion) checkUntaped() {
	f := a.source
	if a.isLoop() {
		ast.Inspect(a.Loop, func(n ast.Node) bool {
			if e, ok := n.(ast.Expr); ok && f.TypesInfo.Types[e].IsValue() && sweep.IsTape(f.TypesInfo.TypeOf(e)) {
				f.fault(e.Pos(), "the header of a marked loop cannot use the tape", "move that into the body")
			}
			return n != a.Body()
		})
	} else {
		a.exported()
	}
	if f.Generated() && a.Kind != directives.FixedPoint {
		return // Its pushes can be discarded.
	}
	for _, use := range f.untape(gosource.NewEditor(f.Src), a.code()) {
		f.fault(use.Pos(), "this cannot run untaped, as $AD "+string(a.Kind)+" needs: only pushes and calls of forward sweeps may use the tape there",
			"make it a forward sweep fFwd that has a primal f")
	}
}
