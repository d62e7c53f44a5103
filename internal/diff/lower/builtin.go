package lower

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/refuse"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// This file has the calls that are not of functions with sweeps: conversions, built-ins, and functions that have a rule.

func (l *lowerer) conversion(e *ast.CallExpr, to types.Type) *ir.Expr {
	x := l.as(e.Args[0], to)
	converted := ir.New(ir.OpConvert, to, x)
	converted.Discrete = kind.Number(to) && effects.HasFloats(x.Type) && kind.MayBeInteger(to)
	switch converted.Cells = x.Cells; {
	case kind.Interface(to) && types.Identical(x.Type, to):
		return x
	case kind.Unsafe(to) || kind.Unsafe(x.Type):
		if l.scope.Value(e).All().Active() || kind.Unsafe(x.Type) && !effects.IsInteger(to) && x.Cells.All().Active() {
			l.Refuse(e.Pos(), refuse.Unsafe)
		}
	case kind.Is[*types.Slice](x.Type) && kind.Is[*types.Array](to):
		converted.Type = types.NewPointer(to)
		return ir.Deref(converted)
	case kind.Is[*types.Slice](x.Type) != kind.Is[*types.Slice](to) && !kind.Is[*types.Pointer](to) && !kind.Interface(to) && x.Op != ir.OpConst:
		return l.evaluate(converted, 1)[0] // between a string and bytes, which copies
	default:
		converted.Active = x.Active && effects.HasFloats(to)
	}
	return converted
}

// builtin lowers a call of a built-in function.
func (l *lowerer) builtin(b *types.Builtin, e *ast.CallExpr, discarded bool) []*ir.Expr {
	name := b.Name()
	if name == "append" {
		return []*ir.Expr{l.append(e)}
	}
	call := ir.Builtin(name, l.Info.TypeOf(e))
	for _, arg := range e.Args {
		if tv := l.Info.Types[arg]; tv.IsType() {
			call.TypeArgs = append(call.TypeArgs, tv.Type)
		} else if _, tuple := tv.Type.(*types.Tuple); tuple {
			call.Args = l.values(arg, 2)
		} else {
			call.Args = append(call.Args, l.expr(arg))
		}
	}
	args := call.Args
	switch call.Cells = l.scope.Value(e); {
	case name == "new":
		return []*ir.Expr{l.new(call)}
	case name == "make" && kind.Is[*types.Slice](call.Type):
		return []*ir.Expr{l.make(e, call)}
	case name == "make" && kind.Is[*types.Map](call.Type):
		return []*ir.Expr{l.newMap(e, call)}
	case name == "delete" || name == "clear" && kind.Is[*types.Map](args[0].Type):
		l.removeEntries(e, call)
	case name == "panic" && l.prog.raises[l.Node]:
		l.raise(args[0])
		return nil
	case name == "recover" && l.unwinds():
		return []*ir.Expr{l.recovered(e)}
	case name == "close" && l.interleaved():
		l.synchronize(ir.Close.Of(elementOf(args[0]), args[0]))
		return nil
	case name == "min" || name == "max":
		return []*ir.Expr{extreme(name, call.Type, args)}
	case (name == "len" || name == "cap") && !kind.Is[*types.Map](args[0].Type) && !kind.Is[*types.Chan](args[0].Type):
		return []*ir.Expr{call}
	case name == "clear" && kind.Is[*types.Slice](args[0].Type):
		l.emit(&ir.Fill{Dst: args[0]})
		return nil
	case name == "copy" && kind.Is[*types.Slice](args[1].Type):
		c := &ir.Fill{Dst: args[0], Src: args[1]}
		if !discarded {
			c.Defines = []*ir.Var{l.temporary("copied", call)}
		}
		l.emit(c)
		return ir.Exprs(c.Defines)
	case b.Pkg() == types.Unsafe:
		if call.Object = b; call.Cells.All().Active() {
			l.Refuse(e.Pos(), refuse.Unsafe)
		}
	case name == "complex" || name == "real" || name == "imag":
		return []*ir.Expr{rules.Intrinsic(name, 0, call.Type, args...)}
	}
	return l.passiveBuiltin(e, call, discarded)
}

func (l *lowerer) passiveBuiltin(e *ast.CallExpr, call *ir.Expr, discarded bool) []*ir.Expr {
	s := ir.Run(call)
	if !discarded {
		s = ir.Run(call, l.result(call.Hint(), call))
	}
	s.Overwrites, s.When, s.Panics = l.scope.WritesIn(e), e.Pos(), call.Name == "panic"
	l.emit(s)
	return ir.Exprs(s.Defines)
}

// extreme lowers min or max, two arguments at a time.
func extreme(name string, t types.Type, args []*ir.Expr) *ir.Expr {
	if !ir.AnyActive(args...) {
		return ir.Builtin(name, t, args...)
	}
	e := args[0]
	for _, arg := range args[1:] {
		e = rules.Intrinsic(name, 0, t, e, arg)
	}
	return e
}

// intrinsic lowers a call of a function that has a rule.
func (l *lowerer) intrinsic(f *types.Func, args []*ir.Expr) []*ir.Expr {
	results := kind.Of(f.Signature().Results())
	if len(results) == 1 {
		return []*ir.Expr{rules.Intrinsic(rules.Name(f), 0, results[0], args...)}
	}
	if f.Name() == "Frexp" && args[0].Active { // Its slope jumps with the exponent.
		l.pin(args[0])
	}
	values, vars := make([]*ir.Expr, len(results)), make([]*ir.Var, len(results))
	for i, t := range results {
		values[i] = rules.Intrinsic(rules.Name(f), i, t, args[0].Clone())
		vars[i] = l.result(strings.ToLower(f.Name()), values[i])
	}
	if f.Name() == "Sincos" {
		values[0].Companion, values[1].Companion = vars[1], vars[0]
	}
	l.emit(ir.Run(ir.Invoke(f, nil, args, false), vars...))
	for i, v := range vars {
		l.imply(v.Expr(), values[i], true)
	}
	return ir.Exprs(vars)
}
