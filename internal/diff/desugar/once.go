package desugar

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
)

// wrapsOnce reports whether a call is of sync.OnceFunc, OnceValue or OnceValues.
func wrapsOnce(info *types.Info, call *ast.CallExpr) bool {
	f, ok := typeutil.Callee(info, call).(*types.Func)
	return ok && slices.Contains([]string{"sync.OnceFunc", "sync.OnceValue", "sync.OnceValues"}, f.FullName())
}

// onceWrapper puts in place of such a function a literal that does the same with a sync.Once.
func (e *editor) onceWrapper(call *ast.CallExpr) {
	wrapped := e.TypeOf(call).Underlying().(*types.Signature)
	task, once := e.names.Fresh("task"), e.names.Fresh("once")
	declarations, assign := fmt.Sprintf("var %s %s.Once", once, e.importName("sync", "sync")), ""
	var results []string
	for _, t := range kind.Of(wrapped.Results()) {
		results = append(results, e.names.Fresh("result"))
		declarations += fmt.Sprintf("; var %s %s", results[len(results)-1], e.spell(t))
		assign = strings.Join(results, ", ") + " = "
	}
	e.replace(call.Fun.Pos(), call.Lparen+1, "func(%[1]s %[2]s) %[2]s { %[3]s; return %[2]s { %[4]s.Do(func() { %[5]s%[1]s() }); return %[6]s } }(",
		task, e.spell(wrapped), declarations, once, assign, strings.Join(results, ", "))
}
