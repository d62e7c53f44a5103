package pointsto

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/external"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A Call is one call instruction, with all the functions that it may run.
type Call struct {
	*Instr
	Caller      *Function
	Args        []*Cell // the receiver, if any, and the arguments
	Result      *Cell   // has an edge for each result
	Bindings    []Binding
	OwnObstacle *Obstacle // of the callees that have no summary

	Isolated  *Isolated
	External  *external.External
	FromError *Cell      // what it takes out of an error, if anything
	Rules     []RuleCall // the callees whose derivatives the user has written, if tracing
	Unseen    bool       // it may run code that is not analysed
	Pairs     [][]Pair   // by binding, once the graphs are final
}

// A Binding ties a callee's graph to its caller's.
type Binding struct {
	Callee *Function
	// instead is set on a primal, which runs in place of its forward sweep if the call is checkpointed.
	instead *Function
	// calledBack is set if the library calls it, and keeper if the library may call it later too.
	calledBack bool
	keeper     Flags
	// roots pairs the callee's cells with the caller's, given the caller's for the arguments, results and globals.
	roots func(args []*Cell, result, globals *Cell) []Pair
}

func (b *builder) call(instr ssa.CallInstruction) {
	common := instr.Common()
	c := &Call{Instr: b.at, Caller: b.Function, Result: new(Cell)}
	if _, ok := instr.(*ssa.Go); ok {
		b.obstruct("it starts a goroutine")
	}
	if v := instr.Value(); v != nil && common.Signature().Results().Len() == 1 {
		c.Result.Edges = []Edge{{Index(0), b.Value(v)}}
	} else if v != nil {
		c.Result = b.Value(v)
	}
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		b.builtin(builtin.Name(), common.Args, c.Result.Follow(Index(0)))
		return
	}
	if common.IsInvoke() {
		c.Args = append(c.Args, b.Value(common.Value))
	}
	for _, arg := range common.Args {
		c.Args = append(c.Args, b.Value(arg))
	}

	b.dispatch(instr, c)
	c.OwnObstacle = c.Obstacle
	for _, bound := range c.Bindings {
		b.apply(c, bound)
	}
	b.applyRules(c)
	b.Calls = append(b.Calls, c)
	if calls, ok := b.Sites[common.Pos()]; ok {
		b.Sites[common.Pos()] = append(calls, c)
	}
}

// CallsUnseen is the obstacle of a call that no code that is seen provides a callee for.
const CallsUnseen = "it calls a function value or interface method whose code adprof cannot see"

// dispatch binds the callees that have a summary, and applies the rules for the rest.
func (b *builder) dispatch(instr ssa.CallInstruction, c *Call) {
	common, callees := instr.Common(), b.Callees(instr)
	b.noteRules(common, callees, c)
	onError := common.IsInvoke() && types.Identical(common.Value.Type(), shape.ErrorType)
	switch {
	case b.externalOf(common) != nil:
		b.external(b.externalOf(common), common, c)
		return
	case onError, callgraph.FromRuntime(common.Value) && callgraph.SweepLookup(common) == nil:
	case common.IsInvoke() && b.Library[common.Method.Pkg()]:
		// The standard library may have made the value, unseen.
		b.libraryCall(common.Method, common, c)
	case len(callees) == 0 && b.Generic() && common.IsInvoke():
		// Instances of the function are analysed with their own types.
	case len(callees) == 0:
		// It is nil, unless it comes from code that is not seen. Only the callers can tell.
		b.touch(b.Pointee(callgraph.FunctionValue(common)), Called|Unresolved)
		if b.applyLibraryRule(library.Unseen, common, c); b.tracing {
			b.obstruct(CallsUnseen)
		}
	case b.Generated && strings.HasPrefix(b.Fn.Name(), sweep.NewOrNil):
		// It calls the field New of a sync.Pool, which the library keeps but never sets.
	case !common.IsInvoke() && common.StaticCallee() == nil:
		b.touch(b.Pointee(callgraph.FunctionValue(common)), Called)
	}
	for _, fn := range callees {
		g := b.BySSA[fn]
		if g == nil {
			if !onError {
				b.libraryCall(ssaform.ObjectOf(fn), common, c)
			}
			continue
		}
		if len(fn.FreeVars) > 0 {
			b.touch(b.Pointee(callgraph.FunctionValue(common)), CapturesUsed)
		}
		c.Bindings = append(c.Bindings, Binding{Callee: g, roots: b.binder(common, g, -1)})
		if p := g.primal; g.Role == sweep.Forward && p != nil && len(p.Fn.Params) == len(g.Fn.Params)-1 {
			tape := len(g.Fn.Params) - g.Fn.Signature.Params().Len()
			c.Bindings = append(c.Bindings, Binding{Callee: p, instead: g, roots: b.binder(common, p, tape)})
		}
	}
}

// binder returns a binding's roots, for a callee that does not take the argument at index skip.
func (b *builder) binder(common *ssa.CallCommon, g *Function, skip int) func([]*Cell, *Cell, *Cell) []Pair {
	return func(args []*Cell, result, globals *Cell) []Pair {
		roots := []Pair{{g.Component.Globals, globals}, {&g.Result, result}}
		for i, p := range g.Fn.Params {
			arg := args[i]
			if skip >= 0 && i >= skip {
				arg = args[i+1]
			}
			if i == 0 && common.IsInvoke() && types.Identical(common.Value.Type(), shape.ErrorType) {
				arg = globals.Follow(errorName(p.Type()))
			} else if i == 0 && common.IsInvoke() {
				arg = b.box(arg, p.Type())
			}
			if shape.HasReferences(p.Type()) || b.tracing && shape.HasFloats(p.Type()) {
				roots = append(roots, Pair{g.Value(p), arg})
			}
		}
		return append(roots, b.closure(b.Value(callgraph.FunctionValue(common)), g)...)
	}
}

// closure pairs the variables of closure g with those in the function value v.
func (*Function) closure(v *Cell, g *Function) []Pair {
	var roots []Pair
	if len(g.Fn.FreeVars) > 0 {
		v.Follow(Target).Follow(originName(g.Fn))
	}
	for i, free := range g.Fn.FreeVars {
		roots = append(roots, Pair{g.Value(free), v.Follow(Target).Follow(capturedName(g.Fn, i))})
	}
	return roots
}

// Roots pairs the cells of a callee's parameters, results and package-level variables with the caller's.
func (c *Call) Roots(bound Binding) []Pair {
	return bound.roots(c.Args, c.Result, c.Caller.Component.Globals)
}

// apply adds a callee's effects to the caller.
func (b *builder) apply(c *Call, bound Binding) {
	g := bound.Callee
	if g.Component == b.Component {
		for _, p := range c.Roots(bound) {
			unify(p.Inner, p.Outer)
		}
		return
	}
	g.hasCaller = true
	switch o := g.Component.Obstacle; {
	case o == nil, bound.Formats():
	case b.Own && !g.Own:
		b.obstruct("it calls " + ssaform.DisplayName(g.Fn) + ", and " + o.What)
	default:
		b.addObstacle(o)
	}
	side := bothSides
	switch {
	case bound.instead != nil:
		side = PrimalOnly
	case g.Role == sweep.Forward && g.primal != nil && !g.primal.Generic():
		side = SweepOnly
	case bound.calledBack && bound.keeper == 0:
		side = ByCallback
	}
	clone(c.Roots(bound), func(inner, outer *Cell) {
		f := inner.Flags
		switch {
		case g.Role == sweep.Backward && f&computed != 0:
			f |= Adjoint
		case g.Role == sweep.Joint:
			f |= When(f&Read != 0, JointRead) | When(f&Written != 0, JointWritten)
		}
		outer.Set(f | When(f&Written != 0, bound.keeper))
		if f &= Accesses | Taped | fromTape | Fresh | Implicit; f != 0 {
			b.Effects = append(b.Effects, Effect{b.at, outer, f, side})
		}
	})
}

// Formats reports whether the callee only spells a value for the library. Spelling it again does no harm.
func (bound Binding) Formats() bool {
	return bound.calledBack && bound.Callee.Fn.Signature.Recv() != nil && slices.Contains([]string{"Error", "Format", "GoString", "String"}, bound.Callee.Fn.Name())
}

func (b *builder) builtin(name string, args []ssa.Value, result *Cell) {
	if name == "print" || name == "println" {
		b.obstruct("it prints")
	}
	if len(args) == 0 {
		return
	}
	// A constant has a new cell each time that it is asked for, and a slice may be nil.
	operand := b.Value(args[0])
	first, t := operand.Follow(Target), shape.Elem(args[0].Type())
	table, isMap := shape.Core(args[0].Type()).(*types.Map)
	switch name {
	case "append", "copy":
		if t == nil {
			return
		}
		b.access(first, t, Written|computed)
		b.access(b.Pointee(args[1]), t, Read)
		link(first, b.Pointee(args[1]), t)
		if name == "append" {
			unify(result, operand)
			b.touch(first, Capacity)
			b.touch(first, Fresh)
		}
	case "clear", "delete":
		if isMap && shape.HasFloats(table.Elem()) {
			// The values need cells, even if the function never uses one, or it could not tell that it removes active ones.
			Leaves(first.Follow(MapValue), table.Elem(), func(leaf *Cell, t types.Type) { leaf.Set(When(shape.HasFloats(t), Float)) })
		}
		if t == nil {
			b.touch(first, Written|computed)
		} else {
			b.access(first, t, Written|computed)
		}
	case "len":
		if isMap {
			b.touch(first, Read)
		}
	case "close":
		b.obstruct("it closes a channel")
	case "Add", "Slice", "SliceData", "String", "StringData":
		b.obstruct("it uses package unsafe")
		unify(result, operand)
	case "ssa:wrapnilchk":
		unify(result, operand)
	}
}

// Common returns what is called, and with which arguments.
func (c *Call) Common() *ssa.CallCommon { return c.SSA.(ssa.CallInstruction).Common() }
