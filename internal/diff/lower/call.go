package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A call is a call statement, with what it takes to give it sweeps.
type call struct {
	*ir.Call
	in        *function
	parameter *types.TypeParam // whose method it is
	literal   *ast.FuncLit     // that its function value is known to be
	inRegion  bool
}

// dynamic reports whether the code that the call runs is only known at run time.
func (c *call) dynamic() bool { return c.Callee == nil || kind.Abstract(c.Callee) }

// resultName returns a name for a temporary that holds the call's result.
func (c *call) resultName() string {
	if c.Callee != nil {
		return gosource.Untitle(c.Callee.Name()) + "Value"
	}
	return c.Value.Hint() + "Value"
}

// hasEffects reports whether a call is a statement of its own that may write memory.
func (l *lowerer) hasEffects(e *ast.CallExpr) bool {
	if tv := l.Info.Types[e.Fun]; tv.IsType() || l.Info.Types[e].Value != nil {
		return false
	}
	switch callee := typeutil.Callee(l.Info, e).(type) {
	case *types.Builtin:
		return callee.Name() == "append" || callee.Name() == "copy"
	case *types.Func:
		return !rules.Has(callee) || callee.Signature().Results().Len() != 1
	}
	return true
}

// call lowers a call or a conversion, and returns its values.
func (l *lowerer) call(e *ast.CallExpr, discarded bool) []*ir.Expr {
	if tv := l.Info.Types[e.Fun]; tv.IsType() {
		return []*ir.Expr{l.conversion(e, tv.Type)}
	}
	obj := typeutil.Callee(l.Info, e)
	if b, ok := obj.(*types.Builtin); ok {
		return l.builtin(b, e, discarded)
	}
	c := &call{Call: &ir.Call{Info: l.scope.Call(e), At: e.Pos(), Sig: effects.Core(l.Info.TypeOf(e.Fun)).(*types.Signature)}, in: l.function}
	if c.Callee, _ = obj.(*types.Func); rules.Has(c.Callee) {
		return l.intrinsic(c.Callee, l.arguments(e, c))
	} else if l.unwinds() && c.Callee != nil && c.Callee.Pkg() != nil && c.Callee.Pkg().Path() == sweep.Gen {
		l.bracket(c.Callee)
		return nil
	}
	l.callee(e, c)
	if c.Args = append(c.Args, l.arguments(e, c)...); l.syncCall(e, c) {
		return nil
	} else if syntax.CallsPoolsNew(l.Info, e) && !discarded {
		value := l.evaluate(&ir.Expr{Op: ir.OpNewOrNil, Type: kind.Any, Args: []*ir.Expr{c.Value}, Cells: c.Info.Result(0)}, 1)
		l.fromPool(value[0].Clone())
		return value
	}
	if l.repeatable(c) && !discarded {
		value := c.Primal()
		value.Type, value.Reads, value.Cells = c.Sig.Results().At(0).Type(), c.Info.Reads(), c.Info.Result(0)
		l.prog.summarize(value, c.Callee.Origin(), map[*types.Func]bool{})
		v := l.result(c.resultName(), value)
		l.define(v, value)
		return []*ir.Expr{v.Expr()}
	}
	// The backward sweep evaluates the arguments again, after the callee has had its effects.
	for _, arg := range ir.Operands(c.Call) {
		if l.prog.Flow.Writes.Within(arg.Loads(), e.Pos(), e.End()) {
			l.pin(arg)
		} else if arg.Any(func(n *ir.Expr) bool { return n.Discrete }) {
			l.freeze(arg)
		}
		if l.ruled(c) && kind.Is[*types.Struct](arg.Type) && !arg.IsPlace() { // Its rule is given the adjoint of a field.
			l.freeze(arg)
		}
	}
	for i, t := range kind.Of(c.Sig.Results()) {
		if cells := c.Info.Result(i); !discarded {
			c.Defines = append(c.Defines, l.result(c.resultName(), &ir.Expr{Type: t, Cells: cells, Active: effects.HasFloats(t) && cells.Active()}))
		}
	}
	if l.emit(c.Call); c.Info.Active() || l.prog.differing.Include(c.Info) && l.prog.readable(c) {
		l.prog.resolve(c)
	} else {
		l.prog.passive = append(l.prog.passive, c)
	}
	if l.prog.handwritten.Communicates(c.Callee) {
		l.onlyOnce("communicates with other processes")
	}
	if l.afterCall(c); l.interleaved() && syntax.TakesTurn(c.Callee) && sweep.Name(c.Callee) != "Once.Do" { // The task of a Once follows the call.
		l.synchronize(ir.EndTurn.Call())
	}
	return ir.Exprs(c.Defines)
}

// repeatable reports whether a call is to a passive function that can be called again, and
// is quick: one of one line, or a short one with no loop that works out an index.
func (l *lowerer) repeatable(c *call) bool {
	if c.dynamic() || c.Sig.Results().Len() != 1 || l.prog.handwritten.Has(c.Callee) {
		return false
	}
	decl := l.prog.Decl(c.Callee)
	if decl == nil || c.Info.Active() || !c.Info.Pure() || l.prog.differing.Include(c.Info) {
		return false
	}
	return len(decl.Body.List) == 1 || effects.IsInteger(c.Sig.Results().At(0).Type()) && l.prog.Quick(c.Callee)
}

// callee lowers what a call calls, and its receiver.
func (l *lowerer) callee(e *ast.CallExpr, c *call) {
	fun := ast.Unparen(e.Fun)
	selector, _ := fun.(*ast.SelectorExpr)
	sel := l.Info.Selections[selector]
	switch c.inRegion = len(l.regions) > 0; {
	case c.Callee == nil || sel != nil && sel.Kind() == types.MethodExpr:
		c.Callee, c.Value = nil, l.expr(fun)
		// An untaped run of a region needs the function value, which a direct call of the literal's sweeps lacks.
		if v := c.Value.Var; l.prog.literals[v] != nil && !v.Assigned && !c.inRegion {
			c.literal = l.prog.literals[v]
			c.Captured = l.capturedBy(c.literal)
		}
	case sel != nil:
		c.Args = []*ir.Expr{l.receiver(l.aggregate(selector.X), sel.Index(), c.Callee)}
	default:
		for n := range ast.Preorder(fun) {
			if id, ok := n.(*ast.Ident); ok && l.Info.Uses[id] == c.Callee {
				c.TypeArgs = slices.Collect(l.Info.Instances[id].TypeArgs.Types())
			}
		}
	}
	if len(c.Args) > 0 && c.dynamic() && !kind.Interface(c.Args[0].Type) {
		// A method of a type parameter is called as if through an interface.
		c.parameter = types.Unalias(c.Args[0].Type).(*types.TypeParam)
		if c.Info.Active() {
			c.Args[0] = l.boxed(c.Args[0], kind.Any, true)
		}
	}
}

// receiver returns what a method is called on, given the operand and the path to the method.
func (l *lowerer) receiver(operand *ir.Expr, path []int, method *types.Func) *ir.Expr {
	e := l.follow(operand, path[:len(path)-1])
	switch _, has := e.Type.Underlying().(*types.Pointer); {
	case kind.WantsPointer(method) && !has:
		return ir.Address(e)
	case has && !kind.WantsPointer(method):
		return l.through(e)
	}
	return e
}

// arguments lowers a call's arguments. If its callee may get sweeps, variadic ones are made a slice here, for both to be given.
func (l *lowerer) arguments(e *ast.CallExpr, c *call) []*ir.Expr {
	params, count := c.Sig.Params(), len(e.Args)
	if count == 1 {
		if tuple, ok := l.Info.TypeOf(e.Args[0]).(*types.Tuple); ok {
			count = tuple.Len()
		}
	}
	fixed := params.Len()
	if c.Spread = e.Ellipsis.IsValid(); c.Sig.Variadic() && !c.Spread {
		fixed--
	}
	opaque := !c.dynamic() && l.prog.Decl(c.Callee) == nil && !l.prog.handwritten.Has(c.Callee) && !l.ruled(c)
	wanted := make([]types.Type, count)
	for i := range wanted {
		if i < fixed && !opaque {
			wanted[i] = params.At(i).Type()
		} else if !opaque {
			wanted[i] = params.At(fixed).Type().(*types.Slice).Elem()
		}
	}
	args := l.list(e.Args, wanted)
	for i := 0; i < len(args) && l.ruled(c); i++ {
		if args[i].Op == ir.OpConst {
			args[i].Type = wanted[i] // A nil has no type of its own.
		}
	}
	if fixed == params.Len() || opaque {
		return args
	}
	c.Spread = true
	t := params.At(fixed).Type()
	if count == fixed {
		return append(args, ir.Zero(t))
	}
	packed := ir.New(ir.OpCollection, t, args[fixed:]...)
	for i := range packed.Args {
		packed.Parts = append(packed.Parts, ir.Part{Index: i})
	}
	return append(args[:fixed:fixed], l.filled(packed, c.Info.LastArgument()))
}
