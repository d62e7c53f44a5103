package syntax

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/source/sweep"
)

// SyncMethod returns the name of the method of package sync that a call is of, such as "Mutex.Lock"; or "".
func SyncMethod(info *types.Info, call *ast.CallExpr) string {
	f, _ := typeutil.Callee(info, call).(*types.Func)
	if _, selects := call.Fun.(*ast.SelectorExpr); !selects || f == nil || f.Pkg() == nil || f.Pkg().Path() != "sync" || f.Signature().Recv() == nil {
		return ""
	}
	return sweep.Name(f)
}

// TakesTurn reports whether the call of a function, which may be nil, orders goroutines though it blocks none.
func TakesTurn(f *types.Func) bool {
	if f == nil || f.Pkg() == nil {
		return false
	}
	name := sweep.Name(f)
	return f.Pkg().Path() == "sync/atomic" || f.Pkg().Path() == "sync" && (name == "Once.Do" || strings.HasPrefix(name, "Map.")) ||
		f.Pkg().Path() == "context" && name == "Context.Err"
}

// Orders reports whether the call of a function, which may be nil, orders goroutines in any way.
func Orders(f *types.Func) bool {
	return TakesTurn(f) || f != nil && f.Pkg() != nil && f.Pkg().Path() == "sync" && f.Signature().Recv() != nil && !strings.HasPrefix(sweep.Name(f), "Pool.")
}

// Synchronizes reports whether a node itself starts a goroutine, or orders it with another.
func Synchronizes(info *types.Info, n ast.Node) bool {
	switch n := n.(type) {
	case *ast.GoStmt, *ast.SendStmt, *ast.SelectStmt:
		return true
	case *ast.UnaryExpr:
		return n.Op == token.ARROW
	case *ast.RangeStmt:
		return kind.Is[*types.Chan](info.TypeOf(n.X))
	case *ast.CallExpr:
		switch callee := typeutil.Callee(info, n).(type) {
		case *types.Builtin:
			return callee.Name() == "close"
		case *types.Func:
			return TakesTurn(callee) || SyncMethod(info, n) != "" && Orders(callee)
		}
	}
	return false
}

// Started returns the literal of a statement that has the form go func() { … }().
func Started(s *ast.GoStmt) (*ast.FuncLit, bool) {
	lit, ok := s.Call.Fun.(*ast.FuncLit)
	return lit, ok && lit.Type.Params.NumFields()+lit.Type.Results.NumFields() == 0
}

// CallsPoolsNew reports whether a call is of the field New of a sync.Pool, which package desugar puts in place of Get.
func CallsPoolsNew(info *types.Info, call *ast.CallExpr) bool {
	field, ok := typeutil.Callee(info, call).(*types.Var)
	return ok && field.IsField() && field.Name() == "New" && field.Pkg().Path() == "sync"
}
