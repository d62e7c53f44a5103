package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
)

// The order of evaluation. Go does not say whether g(a, inc(&a)) reads a before
// or after the call of inc, but the sweeps must do as the primal does. So this
// file follows cmd/compile/internal/walk/order.go, which first evaluates the
// early parts of a statement from left to right: calls, built-ins, slicing and
// a few more. All else, such as loads, literals and look-ups in maps, waits for
// the early part or the statement that uses it.

// order evaluates the early parts of an expression, whose value is assigned to the type to unless that is nil.
func (l *lowerer) order(e ast.Expr, to types.Type) {
	e = ast.Unparen(e)
	tv := l.Info.Types[e]
	if e == nil || e.Pos() > l.lastCall || l.ordered[e] != nil || !tv.IsValue() || tv.Value != nil {
		return
	}
	if tuple, ok := tv.Type.(*types.Tuple); ok {
		l.ordered[e] = l.values(e, tuple.Len())
		return
	}
	if l.isEarly(e) {
		l.ordered[e] = []*ir.Expr{l.expr(e)}
		l.capture(e, e)
		return
	}
	if l.orderOperands(e); kind.Interface(to) && l.boxedByAddress(tv.Type) {
		l.captureValue(e, e)
	}
}

// capture evaluates an expression now, if a call that follows the node after could change it.
func (l *lowerer) capture(e ast.Expr, after ast.Node) {
	if e = ast.Unparen(e); after.End() > l.lastCall {
		return
	}
	value := l.expr(e)
	if value.ReadsMemory() {
		if len(value.Cells) == 0 {
			value.Cells = l.scope.Value(e)
		}
		value = l.hoist(value)
	}
	l.ordered[e] = []*ir.Expr{value}
}

// captureValue is for what the compiler passes by address, and so copies only if it has none.
func (l *lowerer) captureValue(e ast.Expr, after ast.Node) {
	if !l.Info.Types[ast.Unparen(e)].Addressable() {
		l.capture(e, after)
	}
}

// evaluated returns, once, the values of an expression that has been evaluated early.
func (l *lowerer) evaluated(e ast.Expr) []*ir.Expr {
	values := l.ordered[e]
	delete(l.ordered, e)
	return values
}

func (l *lowerer) isEarly(e ast.Expr) bool {
	t := l.Info.TypeOf(e)
	switch e := e.(type) {
	case *ast.CallExpr:
		return !l.Info.Types[e.Fun].IsType() || kind.Is[*types.Slice](t) && kind.Is[*types.Basic](l.Info.TypeOf(e.Args[0]))
	case *ast.SliceExpr:
		return true
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.BinaryExpr:
		return e.Op == token.LAND || e.Op == token.LOR
	case *ast.CompositeLit:
		return kind.Is[*types.Map](t)
	case *ast.IndexExpr:
		key, ok := ast.Unparen(e.Index).(*ast.CallExpr)
		return ok && kind.Is[*types.Map](l.Info.TypeOf(e.X)) && l.Info.Types[key.Fun].IsType() && kind.Is[*types.Slice](l.Info.TypeOf(key.Args[0]))
	case *ast.TypeAssertExpr:
		return !kind.GenericLayout(t) && !pointerShaped(soleComponent(t))
	}
	return false
}

// orderOperands evaluates the early parts of an expression's operands.
func (l *lowerer) orderOperands(e ast.Expr) {
	if e.Pos() > l.lastCall {
		return
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		l.orderCall(e)
	case *ast.CompositeLit:
		l.orderElements(e)
	case *ast.BinaryExpr:
		l.orderBinary(e)
	case *ast.IndexExpr:
		l.order(e.X, nil)
		if m, ok := effects.Core(l.Info.TypeOf(e.X)).(*types.Map); ok {
			l.orderKey(e.Index, m)
		} else {
			l.order(e.Index, nil)
		}
	case *ast.SliceExpr:
		l.order(e.X, nil)
		for _, bound := range []ast.Expr{e.Low, e.High, e.Max} {
			if l.order(bound, nil); bound != nil && !l.isName(bound) {
				l.capture(bound, bound)
			}
		}
	case *ast.SelectorExpr:
		l.order(e.X, nil)
	case *ast.StarExpr:
		l.order(e.X, nil)
	case *ast.UnaryExpr:
		l.order(e.X, nil)
	case *ast.TypeAssertExpr:
		l.order(e.X, nil)
	}
}

func (l *lowerer) isName(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return true
	case *ast.SelectorExpr:
		return l.Info.Selections[e] == nil
	}
	return false
}

func (l *lowerer) orderBinary(e *ast.BinaryExpr) {
	if e.Op == token.LAND || e.Op == token.LOR {
		return // Each side is evaluated as a whole.
	}
	x, y := l.Info.TypeOf(e.X), l.Info.TypeOf(e.Y)
	l.order(e.X, y)
	if l.order(e.Y, x); (kind.Is[*types.Struct](x) || kind.Is[*types.Array](x)) && !kind.Interface(y) {
		l.captureValue(e.X, e)
		l.captureValue(e.Y, e)
	}
}

func (l *lowerer) orderKey(key ast.Expr, m *types.Map) {
	if l.order(key, m.Key()); !l.keyedByValue(m) {
		if kind.Interface(m.Key()) && !kind.Interface(l.Info.TypeOf(key)) {
			l.capture(key, key)
		}
		l.captureValue(key, key)
	}
}

func (l *lowerer) orderCall(e *ast.CallExpr) {
	if tv := l.Info.Types[e.Fun]; tv.IsType() {
		l.order(e.Args[0], tv.Type)
		return
	}
	function, dynamic := ast.Unparen(e.Fun), true
	if selector, ok := function.(*ast.SelectorExpr); ok && l.Info.Selections[selector] != nil && l.Info.Selections[selector].Kind() == types.MethodVal {
		function, dynamic = selector.X, kind.Interface(l.Info.TypeOf(selector.X))
	}
	// The compiler copies what is called ahead of the arguments, if it takes a call to find it.
	if l.order(function, nil); dynamic && l.containsCall(function) {
		l.capture(function, function)
	}
	sig, _ := effects.Core(l.Info.TypeOf(e.Fun)).(*types.Signature)
	for i, arg := range e.Args {
		var to types.Type
		if sig != nil && sig.Params().Len() > 0 {
			last := sig.Params().Len() - 1
			if to = sig.Params().At(min(i, last)).Type(); i >= last && sig.Variadic() && !e.Ellipsis.IsValid() {
				to = effects.Core(to).(*types.Slice).Elem()
			}
		}
		l.order(arg, to)
	}
}

// containsCall reports whether evaluating an expression calls a function or a built-in.
func (l *lowerer) containsCall(e ast.Expr) (found bool) {
	ast.Inspect(e, func(n ast.Node) bool {
		if call, ok := n.(*ast.CallExpr); ok && !l.Info.Types[call.Fun].IsType() && l.Info.Types[call].Value == nil {
			found = true
		}
		_, isLit := n.(*ast.FuncLit)
		return !isLit
	})
	return found
}

func (l *lowerer) orderElements(e *ast.CompositeLit) {
	t := l.Info.TypeOf(e)
	if p, elided := t.Underlying().(*types.Pointer); elided {
		t = p.Elem()
	}
	for i, element := range e.Elts {
		key, value := syntax.KeyAndValue(element)
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			l.order(value, u.Field(syntax.FieldIndex(u, i, key)).Type())
		case *types.Map: // Each entry is a statement of its own.
			l.orderKey(key, u)
			l.order(value, u.Elem())
			l.capture(key, element)
			l.capture(value, element)
		case interface{ Elem() types.Type }:
			l.order(value, u.Elem())
		}
	}
}

// boxedByAddress reports whether the compiler needs the address of a value of type t to put it in an interface.
func (l *lowerer) boxedByAddress(t types.Type) bool {
	if kind.GenericLayout(t) {
		return !kind.Number(t) && !kind.Is[*types.Slice](t)
	}
	if sole := soleComponent(t); t == types.Typ[types.UntypedNil] || kind.Interface(t) || kind.Is[*types.Slice](sole) || kind.Has(sole, types.IsString) {
		return false
	}
	sizes := l.Package.TypesSizes
	size, align := sizes.Sizeof(types.Default(t)), sizes.Alignof(types.Default(t))
	return !kind.Flat(t) || !slices.Contains([]int64{2, 4, 8}, size) || align != min(size, sizes.Alignof(types.Typ[types.Uint64]))
}

// keyedByValue reports whether the compiler passes a map's keys by value.
func (l *lowerer) keyedByValue(m *types.Map) bool {
	const largestElement = 128
	key, sizes := m.Key(), l.Package.TypesSizes
	switch {
	case !kind.GenericLayout(m.Elem()) && sizes.Sizeof(m.Elem()) > largestElement:
		return false
	case kind.GenericLayout(key):
		return !effects.HasFloats(key)
	}
	size := sizes.Sizeof(key)
	return kind.Has(soleComponent(key), types.IsString) || (size == 4 || size == 8) && !effects.HasFloats(key) && !kind.Interface(key)
}

// soleComponent unwraps structs of one field and arrays of one element.
func soleComponent(t types.Type) types.Type {
	if s, ok := t.Underlying().(*types.Struct); ok && s.NumFields() == 1 {
		return soleComponent(s.Field(0).Type())
	} else if a, ok := t.Underlying().(*types.Array); ok && a.Len() == 1 {
		return soleComponent(a.Elem())
	}
	return t
}

func pointerShaped(t types.Type) bool {
	return kind.Is[*types.Pointer](t) || kind.Is[*types.Map](t) || kind.Is[*types.Chan](t) || kind.Is[*types.Signature](t) || kind.Unsafe(t)
}
