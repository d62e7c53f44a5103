package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/source/code"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A RoundTrip is statements of one block that run forward sweeps and undo them.
type RoundTrip struct {
	Stmts []ast.Stmt
	Decl  *ast.FuncDecl // around them, or nil
}

// An activity is what some code does to the tape, apart from whole round trips.
type activity struct {
	forward, backward []*call
	pushes, pops      bool
	unordered         bool // some of it is deferred, or in another goroutine
}

func (a *activity) add(b activity) {
	// Two of a call are as good as many, and keep the lists short.
	for _, c := range b.forward {
		if i := slices.Index(a.forward, c); i < 0 || !slices.Contains(a.forward[i+1:], c) {
			a.forward = append(a.forward, c)
		}
	}
	for _, c := range b.backward {
		if !slices.Contains(a.backward, c) {
			a.backward = append(a.backward, c)
		}
	}
	a.pushes, a.pops, a.unordered = a.pushes || b.pushes, a.pops || b.pops, a.unordered || b.unordered
}

func (a activity) advances() bool { return len(a.forward) > 0 || a.pushes }
func (a activity) reverses() bool { return len(a.backward) > 0 || a.pops }

func (a activity) crowd() {
	for _, c := range a.forward {
		c.crowded = true
	}
}

func (a activity) balanced() bool {
	return len(a.forward) > 0 && !a.unordered && a.pushes == a.pops && maps.Equal(keysOf(a.forward), keysOf(a.backward))
}

func keysOf(calls []*call) map[string]bool {
	keys := map[string]bool{}
	for _, c := range calls {
		keys[c.key()] = true
	}
	return keys
}

// A flow works out activities. It sees through ordinary functions and named
// closures, so the sweeps may start from helpers such as Forward and Backward.
type flow struct {
	calls  map[*ast.CallExpr]*call
	bodies map[types.Object]body
	known  map[ast.Node]activity
}

// A body is a piece of code, and the function that it is in.
type body struct {
	*flow
	file *file
	decl *ast.FuncDecl
	role sweep.Role
	code *ast.BlockStmt
	dry  bool // it has been looked at before, so its round trips are known
}

func (p *Program) findRoundTrips() *flow {
	fl := &flow{calls: map[*ast.CallExpr]*call{}, bodies: map[types.Object]body{}, known: map[ast.Node]activity{}}
	var order []body
	for _, f := range p.files {
		for _, c := range f.calls {
			fl.calls[c.expr] = c
		}
		for _, decl := range f.AST.Decls {
			b := body{flow: fl, file: f}
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
				obj := f.TypesInfo.Defs[fn.Name].(*types.Func)
				b.decl, b.role, b.code = fn, sweep.RoleOf(obj), fn.Body
				fl.bodies[obj], order = b, append(order, b)
			}
			order = append(order, b.closures(decl)...)
		}
	}
	for _, b := range order {
		b.whole()
	}
	return fl
}

// closures returns the function literals under n, and notes those that are given names.
func (b body) closures(n ast.Node) []body {
	var found []body
	for n := range ast.Preorder(n) {
		switch n := n.(type) {
		case *ast.FuncLit:
			b.code = n.Body
			found = append(found, b)
		case *ast.AssignStmt:
			for i, rhs := range n.Rhs {
				lit, isLit := rhs.(*ast.FuncLit)
				if id, ok := n.Lhs[i].(*ast.Ident); ok && isLit {
					b.code = lit.Body
					b.bodies[b.file.TypesInfo.ObjectOf(id)] = b
				}
			}
		}
	}
	return found
}

func (b body) whole() activity {
	a, ok := b.known[b.code]
	if !ok {
		b.known[b.code] = activity{} // for recursion
		a = b.block(b.code.List)
		if b.role == sweep.Forward || b.role == sweep.Backward {
			a.crowd()
		}
		b.known[b.code] = a
	}
	return a
}

func (b body) node(root ast.Node) activity {
	var a activity
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.BlockStmt:
			a.add(b.block(n.List))
		case *ast.CaseClause:
			for _, e := range n.List {
				a.add(b.node(e))
			}
			a.add(b.block(n.Body))
		case *ast.CommClause:
			a.add(b.block(n.Body))
		case *ast.CallExpr:
			a.add(b.call(n))
			return true
		default:
			return true
		}
		return false
	})
	switch root.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.LabeledStmt:
		a.crowd()
	case *ast.DeferStmt, *ast.GoStmt:
		a.unordered = a.advances() || a.reverses()
	}
	return a
}

func (b body) call(expr *ast.CallExpr) activity {
	var a activity
	for _, operand := range append([]ast.Expr{expr.Fun}, expr.Args...) {
		if lit, ok := ast.Unparen(operand).(*ast.FuncLit); ok {
			inner := b
			inner.code = lit.Body
			if a.add(inner.whole()); operand != expr.Fun {
				a.crowd() // The callee may run it any number of times.
			}
		}
	}
	var callee types.Object
	if fn := b.file.CalleeOf(expr); fn != nil {
		callee = fn.Origin()
		a.add(activity{pushes: sweep.TapeOp(fn) == sweep.Forward, pops: sweep.TapeOp(fn) == sweep.Backward})
	} else if id, ok := expr.Fun.(*ast.Ident); ok {
		callee = b.file.TypesInfo.Uses[id]
	}
	switch c := b.calls[expr]; {
	case c != nil && c.forward():
		a.add(activity{forward: []*call{c}})
	case c != nil && c.backward():
		a.add(activity{backward: []*call{c}})
	case c == nil && b.bodies[callee].code != nil:
		a.add(b.bodies[callee].whole())
	}
	return a
}

// block returns the activity of statements, and records them as a round trip if they are one.
func (b body) block(stmts []ast.Stmt) activity {
	var all, span, run activity
	acts := make([]activity, len(stmts))
	first, last := -1, -1
	for i, stmt := range stmts {
		a := b.node(stmt)
		all.add(a)
		if b.role == sweep.Forward || b.role == sweep.Backward {
			a.pushes, a.pops = false, false // These are for the other sweep.
		}
		if run.add(a); len(run.forward) > 1 {
			run.crowd()
		}
		if len(a.backward) > 0 {
			run = activity{}
		}
		if a.advances() || a.reverses() {
			if last = i; first < 0 {
				first = i
			}
		}
		acts[i] = a
		span.add(a)
	}
	if first == last || acts[first].reverses() || acts[last].advances() || !span.balanced() {
		return all
	}
	if !b.dry {
		b.file.roundTrips = append(b.file.roundTrips, RoundTrip{stmts[first : last+1], b.decl})
	}
	return activity{pushes: all.pushes && !span.pushes, pops: all.pops && !span.pops}
}

// tape returns an expression for the round trip's tape that can be evaluated before it, or "".
func (t RoundTrip) tape(f *file) string {
	if t.Decl != nil && code.Contains(t.Decl, func(b *ast.BranchStmt) bool { return b.Tok == token.GOTO }) {
		return "" // A goto may not jump over the variable that the marks declare.
	}
	start := t.Stmts[0].Pos()
	for _, stmt := range t.Stmts {
		for n := range ast.Preorder(stmt) {
			expr, ok := n.(ast.Expr)
			if !ok || f.TypesInfo.Types[expr].Type == nil || !f.TypesInfo.Types[expr].IsValue() || !sweep.IsTape(f.TypesInfo.TypeOf(expr)) {
				continue
			}
			root := expr
			for sel, ok := root.(*ast.SelectorExpr); ok; sel, ok = root.(*ast.SelectorExpr) {
				root = sel.X
			}
			if id, ok := root.(*ast.Ident); ok {
				if _, obj := f.Types.Scope().Innermost(start).LookupParent(id.Name, start); obj != nil && obj == f.TypesInfo.Uses[id] {
					return types.ExprString(expr)
				}
			}
		}
	}
	return ""
}
