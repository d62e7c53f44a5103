package desugar

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
)

// calls rewrites a declaration's go statements, and its calls of package sync that take or give code or memory.
func (e *editor) calls(decl ast.Decl, w *work) {
	if w.onceWrappers {
		// The Once that takes the place of one is left for the next round.
		for n := range ast.Preorder(decl) {
			if call, ok := n.(*ast.CallExpr); ok && wrapsOnce(e.Info, call) {
				e.onceWrapper(call)
			}
		}
		w.onceWrappers = false
		return
	}
	for n := range ast.Preorder(decl) {
		switch n := n.(type) {
		case *ast.GoStmt:
			if _, plain := syntax.Started(n); w.interleaved && !plain {
				e.insert(n.End(), "; go func() { %s }()", e.evaluate(n, n.Call))
			}
		case *ast.DeferStmt:
			e.callStatement(n, n.Call, w)
		case *ast.ExprStmt:
			if call, ok := n.X.(*ast.CallExpr); ok {
				e.callStatement(n, call, w)
			}
		case *ast.CallExpr:
			if w.pools && syntax.SyncMethod(e.Info, n) == "Pool.Get" {
				name := n.Fun.(*ast.SelectorExpr).Sel
				e.replace(name.Pos(), name.End(), "New")
			}
		}
	}
	w.onces, w.sorts = false, false // What takes the place of such a call has another.
}

func (e *editor) callStatement(s ast.Stmt, call *ast.CallExpr, w *work) {
	method := syntax.SyncMethod(e.Info, call)
	_, deferred := s.(*ast.DeferStmt)
	// split evaluates the receiver and the argument into variables.
	split := func(targets string) {
		x, address := call.Fun.(*ast.SelectorExpr).X, "&"
		if kind.Is[*types.Pointer](e.TypeOf(x)) {
			address = ""
		}
		e.replace(s.Pos(), x.Pos(), "%s %s", targets, address)
		e.replace(x.End(), call.Args[0].Pos(), ", ")
	}
	switch {
	case method == "Pool.Put" && w.pools:
		split("_, _ =")
		e.replace(call.Args[0].End(), s.End(), "")
	case deferred:
	case w.sorts && sortsByReflection(e.Info, call):
		e.sort(call)
	case method == "WaitGroup.Go" && w.interleaved:
		group, task := e.names.Fresh("group"), e.names.Fresh("task")
		split(group + ", " + task + " :=")
		e.replace(call.Args[0].End(), s.End(), "; %s.Add(1); go func() { %s(); %[1]s.Done() }()", group, task)
	case method == "Once.Do" && w.onces:
		once, task, first := e.names.Fresh("once"), e.names.Fresh("task"), e.names.Fresh("first")
		split(once + ", " + task + " :=")
		e.replace(call.Args[0].End(), s.End(), "; %s := false; %s.Do(func() { %[1]s = true }); if %[1]s { %[3]s() }", first, once, task)
	}
}

// evaluate replaces a go or defer statement with one that evaluates the operands of its call. It returns the text that makes the call.
func (e *editor) evaluate(s ast.Stmt, call *ast.CallExpr) string {
	var names, args []string
	var operands []ast.Expr
	prefixes := map[ast.Expr]string{}
	hold := func(x ast.Expr, wish string) string {
		names, operands = append(names, e.names.Fresh(wish)), append(operands, x)
		return names[len(names)-1]
	}
	callee := e.line(call.Fun)
	selector, _ := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	switch sel, obj := e.Selections[selector], typeutil.Callee(e.Info, call); {
	case sel != nil && sel.Kind() == types.MethodVal && receiverPrefix(sel) != "?":
		prefixes[selector.X], callee = receiverPrefix(sel), hold(selector.X, "receiver")+"."+selector.Sel.Name
	case sel != nil || obj == nil || kind.Is[*types.Signature](obj.Type()) && typeutil.StaticCallee(e.Info, call) == nil:
		callee = hold(call.Fun, "function")
	}
	for _, arg := range call.Args {
		switch tv := e.Types[arg]; {
		case tv.Value != nil || tv.IsNil():
			args = append(args, e.line(arg))
		default:
			args = append(args, hold(arg, "arg"))
			for i := 1; i < tupleLength(tv.Type); i++ {
				name := e.names.Fresh("arg")
				names, args = append(names, name), append(args, name)
			}
		}
	}
	if call.Ellipsis.IsValid() {
		args[len(args)-1] += "..."
	}
	e.assign(s, names, operands, prefixes)
	return callee + "(" + strings.Join(args, ", ") + ")"
}

func tupleLength(t types.Type) int {
	if tuple, ok := t.(*types.Tuple); ok {
		return tuple.Len()
	}
	return 1
}

// assign replaces all of a statement but some operands, so that each defines as many of the names as it has values.
func (e *editor) assign(s ast.Stmt, names []string, operands []ast.Expr, prefixes map[ast.Expr]string) {
	from, separator := s.Pos(), ""
	for _, x := range operands {
		n := tupleLength(e.TypeOf(x))
		e.replace(from, x.Pos(), "%s%s := %s", separator, strings.Join(names[:n], ", "), prefixes[x])
		from, separator, names = x.End(), "; ", names[n:]
	}
	e.replace(from, s.End(), "")
}

// receiverPrefix returns the operator that gives what the call of a method holds on to, or "?" if it takes more.
func receiverPrefix(sel *types.Selection) string {
	method := sel.Obj().(*types.Func)
	switch wants, has := kind.WantsPointer(method), kind.Is[*types.Pointer](sel.Recv()); {
	case wants && !has:
		return "&"
	case wants || len(sel.Index()) == 1 && !has:
		return ""
	case len(sel.Index()) == 1:
		return "*"
	}
	return "?"
}
