package diff

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
)

// hasEffects reports whether a call is a statement of its own that may write memory.
func (l *lowerer) hasEffects(e *ast.CallExpr) bool {
	if tv := l.f.info.Types[e.Fun]; tv.IsType() || l.f.info.Types[e].Value != nil {
		return false
	}
	switch callee := typeutil.Callee(l.f.info, e).(type) {
	case *types.Builtin:
		return callee.Name() == "append" || callee.Name() == "copy"
	case *types.Func:
		return len(rulesOf(callee)) != 1
	}
	return true
}

// call lowers a call or a conversion, and returns its values.
func (l *lowerer) call(e *ast.CallExpr, discarded bool) []*expr {
	if tv := l.f.info.Types[e.Fun]; tv.IsType() {
		return []*expr{l.conversion(e, tv.Type)}
	}
	obj := typeutil.Callee(l.f.info, e)
	if b, ok := obj.(*types.Builtin); ok {
		return l.builtin(b.Name(), e, discarded)
	}
	c := &call{f: l.f, info: l.f.scope.Call(e), at: e.Pos(), sig: effects.Core(l.f.info.TypeOf(e.Fun)).(*types.Signature)}
	c.callee, _ = obj.(*types.Func)
	if rules := rulesOf(c.callee); rules != nil {
		return l.intrinsic(c.callee, l.arguments(e, c))
	}
	l.callee(e, c)
	c.args = append(c.args, l.arguments(e, c)...)
	if l.repeatable(c) && !discarded {
		value := c.primal()
		value.typ, value.reads, value.cells = c.sig.Results().At(0).Type(), c.info.Reads(), c.info.Result(0)
		l.f.g.summarize(value, c.callee.Origin(), map[*types.Func]bool{})
		v := l.temporary(c.resultName(), value)
		v.spare = true
		l.define(v, value)
		return []*expr{v.expr()}
	}
	// The backward sweep evaluates the arguments again, after the callee has had its effects.
	for _, arg := range c.operandList() {
		if old := *arg; l.f.g.flow.Writes.Within(arg.loads(), e.Pos(), e.End()) {
			*arg = *l.pin(&old)
		} else if arg.any(func(n *expr) bool { return n.discrete }) {
			*arg = *l.hoist(&old)
		}
	}
	for i := range c.sig.Results().Len() {
		if t := c.sig.Results().At(i).Type(); !discarded {
			cells := c.info.Result(i)
			c.defines = append(c.defines, &variable{name: l.f.fresh(c.resultName()), typ: t, cells: cells, active: effects.HasFloats(t) && cells.Active(), spare: true})
		}
	}
	l.emitCall(c)
	if c.info.Active() {
		l.f.g.resolve(c)
	} else {
		l.f.g.passive = append(l.f.g.passive, c)
	}
	return exprsOf(c.defines)
}

func (l *lowerer) emitCall(c *call) {
	c.operands = c.operandList()
	l.emit(c)
}

// repeatable reports whether a call is to a passive one-line function, such as an index, that can be called again.
func (l *lowerer) repeatable(c *call) bool {
	if c.callee == nil || c.dynamic() || c.sig.Results().Len() != 1 || l.f.g.isCustom(c.callee) {
		return false
	}
	decl := l.f.g.declOf(c.callee)
	return decl != nil && len(decl.Body.List) == 1 && c.info.Pure() && !c.info.Active()
}

// callee lowers what a call calls, and its receiver.
func (l *lowerer) callee(e *ast.CallExpr, c *call) {
	fun := ast.Unparen(e.Fun)
	selector, _ := fun.(*ast.SelectorExpr)
	sel := l.f.info.Selections[selector]
	switch c.inRegion = len(l.regions) > 0; {
	case c.callee == nil || sel != nil && sel.Kind() == types.MethodExpr:
		c.callee, c.value = nil, l.expr(fun)
		// An untaped run of a region needs the function value, which a direct call of the literal's sweeps lacks.
		if literal := l.f.g.literalIn(c.value); literal != nil && !c.inRegion {
			c.literal = literal
			for _, obj := range l.f.freeIn(c.literal) {
				c.captured = append(c.captured, l.f.variables[obj].kept())
			}
		}
	case sel != nil:
		c.args = []*expr{l.receiver(l.aggregate(selector.X), sel.Index(), c.callee)}
	default:
		for n := range ast.Preorder(fun) {
			if id, ok := n.(*ast.Ident); ok && l.f.info.Uses[id] == c.callee {
				c.typeArgs = slices.Collect(l.f.info.Instances[id].TypeArgs.Types())
			}
		}
	}
	if len(c.args) > 0 && c.dynamic() && !isInterface(c.args[0].typ) {
		// A method of a type parameter is called as if through an interface.
		c.parameter = types.Unalias(c.args[0].typ).(*types.TypeParam)
		if c.info.Active() {
			c.args[0] = l.boxed(c.args[0], types.Universe.Lookup("any").Type(), true)
		}
	}
}

// receiver returns what a method is called on, given the operand and the path to the method.
func (l *lowerer) receiver(operand *expr, path []int, method *types.Func) *expr {
	e := l.follow(operand, path[:len(path)-1])
	switch _, has := e.typ.Underlying().(*types.Pointer); {
	case wantsPointer(method) && !has:
		return addressExpr(e)
	case has && !wantsPointer(method):
		return l.through(e)
	}
	return e
}

// arguments lowers a call's arguments. If its callee may get sweeps, variadic ones are made a slice here, for both to be given.
func (l *lowerer) arguments(e *ast.CallExpr, c *call) []*expr {
	params := c.sig.Params()
	count := len(e.Args)
	if count == 1 {
		if tuple, ok := l.f.info.TypeOf(e.Args[0]).(*types.Tuple); ok {
			count = tuple.Len()
		}
	}
	c.spread = e.Ellipsis.IsValid()
	fixed := params.Len()
	if c.sig.Variadic() && !c.spread {
		fixed--
	}
	opaque := c.callee != nil && !types.IsInterface(receiverOf(c.callee)) && l.f.g.declOf(c.callee) == nil && !l.f.g.isCustom(c.callee)
	wanted := make([]types.Type, count)
	for i := range wanted {
		if i < fixed && !opaque {
			wanted[i] = params.At(i).Type()
		} else if !opaque {
			wanted[i] = params.At(fixed).Type().(*types.Slice).Elem()
		}
	}
	args := l.list(e.Args, wanted)
	if fixed == params.Len() || opaque {
		return args
	}
	c.spread = true
	t := params.At(fixed).Type()
	if count == fixed {
		return append(args, constantExpr("nil", t))
	}
	positions := make([]int, count-fixed)
	for i := range positions {
		positions[i] = i
	}
	packed := otherExpr(t, escaped(l.f.typ(t))+"{"+slots(len(positions))+"}", args[fixed:]...)
	return append(args[:fixed:fixed], l.filled(packed, positions, c.info.LastArgument()))
}

func receiverOf(f *types.Func) types.Type {
	if recv := f.Signature().Recv(); recv != nil {
		return recv.Type()
	}
	return types.Typ[types.Invalid]
}

// intrinsic lowers a call of a function of package math.
func (l *lowerer) intrinsic(f *types.Func, args []*expr) []*expr {
	rules, results, name := rulesOf(f), f.Signature().Results(), l.f.object(f)
	if len(rules) == 1 {
		return []*expr{intrinsicExpr(name, rules[0], results.At(0).Type(), args)}
	}
	if f.Name() == "Frexp" && args[0].active { // Its slope jumps with the exponent.
		args[0] = l.pin(args[0])
	}
	s := &eval{value: intrinsicExpr(name, nil, nil, args)}
	l.emit(s)
	var values []*expr
	for i, r := range rules {
		value := intrinsicExpr(name, r, results.At(i).Type(), []*expr{args[0].clone()})
		v := l.temporary(strings.ToLower(f.Name()), value)
		v.spare, v.loop, s.defines, values = true, l.loop, append(s.defines, v), append(values, value)
		l.ghost(v.expr(), value, true)
	}
	if f.Name() == "Sincos" {
		values[0].companion, values[1].companion = s.defines[1], s.defines[0]
	}
	return exprsOf(s.defines)
}

func (l *lowerer) conversion(e *ast.CallExpr, to types.Type) *expr {
	x := l.as(e.Args[0], to)
	name := l.f.typ(to)
	if strings.ContainsAny(name[:1], "*<") || strings.HasPrefix(name, "func") {
		name = "(" + name + ")"
	}
	converted := otherExpr(to, escaped(name)+"(%s)", x)
	converted.discrete = arithmetic(to) && anyFloats(x) && mayBeInteger(to)
	switch converted.cells = x.cells; {
	case isInterface(to) && types.Identical(x.typ, to):
		return x
	case isUnsafe(to) || isUnsafe(x.typ):
		if x.cells.All().Active() || l.f.scope.Value(e).All().Active() {
			l.f.refuse(e.Pos(), unsafety)
		}
	case is[*types.Slice](x.typ) && is[*types.Array](to):
		converted.typ, converted.format = types.NewPointer(to), "(*"+escaped(name)+")(%s)"
		return derefExpr(converted)
	case is[*types.Slice](x.typ) != is[*types.Slice](to) && !is[*types.Pointer](to) && !isInterface(to) && x.kind != constant:
		return l.evaluate(converted, 1)[0] // between a string and bytes, which copies
	case x.active && effects.HasFloats(to):
		converted.kind, converted.active = convert, true
	}
	return converted
}

func mayBeInteger(t types.Type) bool {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		return slices.ContainsFunc(effects.Terms(param.Constraint()), effects.IsInteger)
	}
	return effects.IsInteger(t)
}

func isUnsafe(t types.Type) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && b.Kind() == types.UnsafePointer
}

// resultName returns a name for a temporary that holds the call's result.
func (c *call) resultName() string {
	if c.callee != nil {
		return gosource.Untitle(c.callee.Name()) + "Value"
	}
	return hint(c.value) + "Value"
}

func (s *speller) instance(args []types.Type) string { return gosource.Bracketed(args, s.typ) }
