package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A call is one call instruction, with all the functions that it may run.
type call struct {
	*step
	caller   *function
	args     []*cell // the receiver, if any, and the arguments
	result   *cell   // has an edge for each result
	bindings []binding
	unbound  *Obstacle // of the callees that have no summary

	isolated  *isolated
	external  *external.External
	fromError *cell      // what it takes out of an error, if anything
	rules     []ruleCall // the callees whose derivatives the user has written, if tracing
	unseen    bool       // it may run code that is not analysed
	pairs     [][]pair   // by binding, once the graphs are final
}

// A binding ties a callee's graph to its caller's.
type binding struct {
	callee *function
	// instead is set on a primal, which runs in place of its forward sweep if the call is checkpointed.
	instead *function
	// calledBack is set if the library calls it, and keeper if the library may call it later too.
	calledBack bool
	keeper     flags
	// roots pairs the callee's cells with the caller's, given the caller's for the arguments, results and globals.
	roots func(args []*cell, result, globals *cell) []pair
}

func (b *builder) call(instr ssa.CallInstruction) {
	common := instr.Common()
	c := &call{step: b.at, caller: b.function, result: new(cell)}
	if _, ok := instr.(*ssa.Go); ok {
		b.obstruct("it starts a goroutine")
	}
	if v := instr.Value(); v != nil && common.Signature().Results().Len() == 1 {
		c.result.edges = []edge{{index(0), b.value(v)}}
	} else if v != nil {
		c.result = b.value(v)
	}
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		b.builtin(builtin.Name(), common.Args, c.result.follow(index(0)))
		return
	}
	if common.IsInvoke() {
		c.args = append(c.args, b.value(common.Value))
	}
	for _, arg := range common.Args {
		c.args = append(c.args, b.value(arg))
	}

	b.dispatch(instr, c)
	c.unbound = c.obstacle
	for _, bound := range c.bindings {
		b.apply(c, bound)
	}
	b.applyRules(c)
	b.calls = append(b.calls, c)
	if calls, ok := b.sites[common.Pos()]; ok {
		b.sites[common.Pos()] = append(calls, c)
	}
}

// unseenValue is the rule for a function value or a method that no code that is seen provides.
var unseenValue = libraryRule{writes: all}

const callsUnseen = "it calls a function value or interface method whose code adprof cannot see"

func objectOf(fn *ssa.Function) *types.Func {
	obj, _ := fn.Object().(*types.Func)
	return obj
}

// dispatch binds the callees that have a summary, and applies the rules for the rest.
func (b *builder) dispatch(instr ssa.CallInstruction, c *call) {
	common, callees := instr.Common(), b.callees(instr)
	b.noteRules(common, callees, c)
	onError := common.IsInvoke() && types.Identical(common.Value.Type(), errorType)
	switch {
	case b.externalOf(common) != nil:
		b.external(b.externalOf(common), common, c)
		return
	case onError, fromRuntime(common.Value) && lookup(common) == nil:
	case common.IsInvoke() && b.opaque[common.Method.Pkg()]:
		// The standard library may have made the value, unseen.
		b.library(common.Method, common, c)
	case len(callees) == 0 && b.generic() && common.IsInvoke():
		// Instances of the function are analysed with their own types.
	case len(callees) == 0:
		// It is nil, unless it comes from code that is not seen. Only the callers can tell.
		b.touch(b.pointee(functionValue(common)), called|unbound)
		if b.obey(unseenValue, common, c); b.tracing {
			b.obstruct(callsUnseen)
		}
	case !common.IsInvoke() && common.StaticCallee() == nil:
		b.touch(b.pointee(functionValue(common)), called)
	}
	for _, fn := range callees {
		g := b.functions[fn]
		if g == nil {
			if !onError {
				b.library(objectOf(fn), common, c)
			}
			continue
		}
		if len(fn.FreeVars) > 0 {
			b.touch(b.pointee(functionValue(common)), entered)
		}
		c.bindings = append(c.bindings, binding{callee: g, roots: b.binder(common, g, -1)})
		if p := g.primal; g.role == sweep.Forward && p != nil && len(p.fn.Params) == len(g.fn.Params)-1 {
			tape := len(g.fn.Params) - g.fn.Signature.Params().Len()
			c.bindings = append(c.bindings, binding{callee: p, instead: g, roots: b.binder(common, p, tape)})
		}
	}
}

// binder returns a binding's roots, for a callee that does not take the argument at index skip.
func (b *builder) binder(common *ssa.CallCommon, g *function, skip int) func([]*cell, *cell, *cell) []pair {
	return func(args []*cell, result, globals *cell) []pair {
		roots := []pair{{g.component.globals, globals}, {&g.result, result}}
		for i, p := range g.fn.Params {
			arg := args[i]
			if skip >= 0 && i >= skip {
				arg = args[i+1]
			}
			if i == 0 && common.IsInvoke() && types.Identical(common.Value.Type(), errorType) {
				arg = globals.follow(errorName(p.Type()))
			} else if i == 0 && common.IsInvoke() {
				arg = box(arg, p.Type())
			}
			if HasReferences(p.Type()) || b.tracing && HasFloats(p.Type()) {
				roots = append(roots, pair{g.value(p), arg})
			}
		}
		return append(roots, b.closure(b.value(functionValue(common)), g)...)
	}
}

// closure pairs the variables of closure g with those in the function value v.
func (*function) closure(v *cell, g *function) []pair {
	var roots []pair
	if len(g.fn.FreeVars) > 0 {
		v.follow(target).follow(originName(g.fn))
	}
	for i, free := range g.fn.FreeVars {
		roots = append(roots, pair{g.value(free), v.follow(target).follow(capturedName(g.fn, i))})
	}
	return roots
}

func (c *call) roots(bound binding) []pair {
	return bound.roots(c.args, c.result, c.caller.component.globals)
}

// apply adds a callee's effects to the caller.
func (b *builder) apply(c *call, bound binding) {
	g := bound.callee
	if g.component == b.component {
		for _, p := range c.roots(bound) {
			unify(p.inner, p.outer)
		}
		return
	}
	g.hasCaller = true
	switch o := g.component.obstacle; {
	case o == nil, bound.formats():
	case b.mine && !g.mine:
		b.obstruct("it calls " + displayName(g.fn) + ", and " + o.What)
	default:
		b.meet(o)
	}
	side := bothSides
	switch {
	case bound.instead != nil:
		side = primalOnly
	case g.role == sweep.Forward && g.primal != nil && !g.primal.generic():
		side = sweepOnly
	case bound.calledBack && bound.keeper == 0:
		side = byCallback
	}
	clone(c.roots(bound), func(inner, outer *cell) {
		f := inner.flags
		switch {
		case g.role == sweep.Backward && f&computed != 0:
			f |= adjoint
		case g.role == sweep.Joint:
			f |= when(f&read != 0, jointRead) | when(f&written != 0, jointWrite)
		}
		outer.set(f | when(f&written != 0, bound.keeper))
		if f &= accesses | taped | fromTape | fresh | sealed; f != 0 {
			b.effects = append(b.effects, effect{b.at, outer, f, side})
		}
	})
}

// formats reports whether the callee only spells a value for the library. Spelling it again does no harm.
func (bound binding) formats() bool {
	return bound.calledBack && bound.callee.fn.Signature.Recv() != nil && slices.Contains([]string{"Error", "Format", "GoString", "String"}, bound.callee.fn.Name())
}

func when(condition bool, f flags) flags {
	if condition {
		return f
	}
	return 0
}

func displayName(fn *ssa.Function) string {
	if obj, ok := fn.Object().(*types.Func); ok {
		return qualified(obj)
	}
	return fn.Name()
}

func qualified(f *types.Func) string {
	if f == nil {
		return ""
	} else if f.Pkg() == nil {
		return f.Name()
	}
	return f.Pkg().Name() + "." + sweep.Name(f)
}

func (b *builder) builtin(name string, args []ssa.Value, result *cell) {
	if len(args) == 0 {
		return
	}
	// A constant has a new cell each time that it is asked for, and a slice may be nil.
	operand := b.value(args[0])
	first, t := operand.follow(target), elem(args[0].Type())
	_, isMap := Core(args[0].Type()).(*types.Map)
	switch name {
	case "append", "copy":
		if t == nil {
			return
		}
		b.access(first, t, written|computed)
		b.access(b.pointee(args[1]), t, read)
		link(first, b.pointee(args[1]), t)
		if name == "append" {
			unify(result, operand)
			b.touch(first, spare)
			b.touch(first, fresh)
		}
	case "clear", "delete":
		if t == nil {
			b.touch(first, written|computed)
		} else {
			b.access(first, t, written|computed)
		}
	case "len":
		if isMap {
			b.touch(first, read)
		}
	case "close":
		b.obstruct("it closes a channel")
	case "print", "println":
		b.obstruct("it prints")
	case "Add", "Slice", "SliceData", "String", "StringData":
		b.obstruct("it uses package unsafe")
		unify(result, operand)
	case "ssa:wrapnilchk":
		unify(result, operand)
	}
}
