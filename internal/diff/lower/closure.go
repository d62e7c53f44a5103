package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// This file lowers what makes a function value. A value keeps its type, so that passive code can use it.
// Its sweeps are given to the runtime where it is made, and looked up where it is called.

// A closure is a statement that makes a function value, and the way to make its sweeps if a dynamic call wants them.
type closure struct {
	*ir.Enclose
	syntax ast.Expr
	sweeps func() *function
}

func (l *lowerer) enclose(e ast.Expr, name string, value *ir.Expr, captured []*ir.Expr, sweeps func() *function) *ir.Expr {
	v := l.result(name, &ir.Expr{Type: value.Type, Cells: l.scope.Value(e)})
	s := &ir.Enclose{Base: ir.Base{Defines: []*ir.Var{v}}, Value: value, Captured: captured}
	l.emit(s)
	l.prog.closures = append(l.prog.closures, closure{s, e, sweeps})
	if lit, ok := e.(*ast.FuncLit); !ok || !l.onlyCalls(lit) {
		writes := l.prog.Flow.Writes
		s.Changing = slices.DeleteFunc(slices.Clone(captured), func(c *ir.Expr) bool {
			reached := c.Cells.All()
			return c.Op != ir.OpAddress && (!effects.HasReferences(c.Type) || !writes.After(reached, s.Pos) && !writes.Before(reached, s.Pos))
		})
	}
	return v.Expr()
}

// onlyCalls reports whether a literal is only ever called, by the function that makes it, and never from a marked region.
func (l *lowerer) onlyCalls(lit *ast.FuncLit) bool {
	if l.prog.HasRegions(l.Decl) {
		return false
	}
	index := l.prog.Index(l.Package.Types, l.Node)
	called := func(e ast.Expr) bool {
		call, ok := index.Parent[e].(*ast.CallExpr)
		return ok && call.Fun == e
	}
	a, ok := index.Parent[lit].(*ast.AssignStmt)
	if !ok || a.Tok != token.DEFINE {
		return called(lit)
	}
	v, _ := l.Info.Defs[a.Lhs[slices.Index(a.Rhs, ast.Expr(lit))].(*ast.Ident)].(*types.Var)
	return v != nil && !slices.ContainsFunc(index.Mentions[v], func(use *ast.Ident) bool { return !called(use) || index.Captures(use, v) })
}

func (l *lowerer) capturedBy(lit *ast.FuncLit) (captured []*ir.Expr) {
	for _, obj := range l.FreeIn(lit) {
		captured = append(captured, l.Variables[obj].Handle())
	}
	return captured
}

func (l *lowerer) literal(lit *ast.FuncLit) *ir.Expr {
	value := l.enclose(lit, "function", ir.Verbatim(l.Text(lit), l.Info.TypeOf(lit)), l.capturedBy(lit), func() *function { return l.prog.lifted(lit, l.Speller) })
	l.prog.literals[value.Var] = lit
	return value
}

// valueGlue returns the sweeps for a value of a function or method that l makes.
func (l *lowerer) valueGlue(name, about string, sig *types.Signature, lower func(*lowerer)) *function {
	f := l.prog.glue(l.File, l.Route, name+"Value", about, sig, lower)
	f.fn.Generics = l.fn.Generics
	return f
}

// methodValue lowers x.m. The receiver is copied now, to a variable that the value's sweeps capture.
func (l *lowerer) methodValue(e *ast.SelectorExpr, sel *types.Selection) *ir.Expr {
	method := sel.Obj().(*types.Func)
	receiver, name := l.receiver(l.aggregate(e.X), sel.Index(), method), gosource.Untitle(method.Name())
	held := &ir.Var{Name: l.Fresh(receiver.Hint()), Type: receiver.Type, Cells: receiver.Cells, Active: receiver.Active, Memory: receiver.Active}
	if held.Memory {
		held.Cells = nil
		l.emit(ir.Run(receiver, held))
		l.emit(&ir.Keep{Reference: held.Handle(), Always: true})
		l.imply(held.Expr(), receiver.Clone(), true)
	} else {
		l.define(held, receiver)
	}
	bound := &ir.Expr{Op: ir.OpBound, Type: sel.Type(), Object: method, Name: method.Name(), Args: []*ir.Expr{held.Expr()}}
	return l.enclose(e, name, bound, []*ir.Expr{held.Handle()}, func() *function {
		f := l.valueGlue(name, "a value of "+sweep.Name(method), method.Signature(), func(l *lowerer) {
			l.forwardTo(e.Pos(), method, nil, l.fn.Captured[0].Expr(), ir.Exprs(l.fn.Params))
		})
		f.fn.Captured = []*ir.Var{{Name: f.Fresh("receiver"), Type: held.Type, Param: true, Active: held.Active, Memory: held.Memory, Indirect: held.Memory}}
		return f
	})
}

// methodExpression lowers T.m, which is a function of the receiver too.
func (l *lowerer) methodExpression(e *ast.SelectorExpr, sel *types.Selection) *ir.Expr {
	method := sel.Obj().(*types.Func)
	return l.enclose(e, gosource.Untitle(method.Name()), ir.Verbatim(l.Text(e), sel.Type()), nil, func() *function {
		return l.valueGlue(method.Name(), "the value of "+sweep.Name(method), sel.Type().(*types.Signature), func(l *lowerer) {
			args := ir.Exprs(l.fn.Params)
			l.forwardTo(e.Pos(), method, nil, l.receiver(args[0], sel.Index(), method), args[1:])
		})
	})
}

// openInstance returns the name in an expression that is a generic function whose type arguments depend on type parameters, or nil.
func openInstance(info *types.Info, e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.IndexExpr:
		return openInstance(info, e.X)
	case *ast.IndexListExpr:
		return openInstance(info, e.X)
	case *ast.SelectorExpr:
		return openInstance(info, e.Sel)
	case *ast.Ident:
		if _, ok := info.Uses[e].(*types.Func); ok && slices.ContainsFunc(slices.Collect(info.Instances[e].TypeArgs.Types()), kind.Generic) {
			return e
		}
	}
	return nil
}

// instanceValue lowers such a function as a value, of which Go makes a new closure each time.
func (l *lowerer) instanceValue(id *ast.Ident) *ir.Expr {
	callee, instance := l.Info.Uses[id].(*types.Func), l.Info.Instances[id]
	value, name := l.object(callee, instance.Type), gosource.Untitle(callee.Name())
	value.TypeArgs = slices.Collect(instance.TypeArgs.Types())
	return l.enclose(id, name, value, nil, func() *function {
		return l.valueGlue(name, "the value of "+callee.Name(), instance.Type.(*types.Signature), func(l *lowerer) {
			l.forwardTo(id.Pos(), callee, value.TypeArgs, nil, ir.Exprs(l.fn.Params))
		})
	})
}
