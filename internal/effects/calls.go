package effects

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// A Call is a call expression, in each instance of its function.
type Call struct {
	flow  *Flow
	calls []*pt.Call
}

// Call returns what is known of a call in the scope.
func (s *Scope) Call(e *ast.CallExpr) Call { return Call{s.flow, s.calls[e.Lparen]} }

// A Target is something that a dynamic call may run: a named function or
// method, or a literal.
type Target struct {
	Func     *types.Func
	TypeArgs []types.Type
	Lit      *ast.FuncLit
	Package  *types.Package // or nil
	Receiver types.Type     // what the interface holds
	Bound    bool           // the function value is x.Func
	Thunk    bool           // the function value is T.Func
}

// Targets returns what the call may run.
func (c Call) Targets() []Target {
	var targets []Target
	for _, call := range c.calls {
		instr := call.SSA.(ssa.CallInstruction)
		for _, fn := range c.flow.prog.Callees(instr) {
			t := Target{TypeArgs: fn.TypeArgs(), Bound: strings.HasPrefix(fn.Synthetic, "bound"), Thunk: strings.HasPrefix(fn.Synthetic, "thunk")}
			t.Package = ssaform.PackageOf(fn)
			t.Func, _ = fn.Object().(*types.Func)
			t.Lit, _ = fn.Syntax().(*ast.FuncLit)
			if instr.Common().IsInvoke() {
				t.Receiver = fn.Signature.Recv().Type()
			}
			targets = append(targets, t)
		}
	}
	return targets
}

// Instances returns the types that a type parameter of the calling function stands for.
func (c Call) Instances(param *types.TypeParam) []types.Type {
	var instances []types.Type
	for _, call := range c.calls {
		if args := call.Caller.Fn.TypeArgs(); param.Index() < len(args) {
			instances = append(instances, args[param.Index()])
		}
	}
	return instances
}

func (c Call) each(cells func(*pt.Call) Cells) Cells {
	var all Cells
	for _, call := range c.calls {
		all = append(all, cells(call)...)
	}
	return all
}

// Result returns the call's i'th result.
func (c Call) Result(i int) Cells {
	return c.each(func(call *pt.Call) Cells { return Cells{{call.Caller, call.Result}}.edge(pt.Index(i)) })
}

// LastArgument returns the call's last argument, which for a variadic one is the slice.
func (c Call) LastArgument() Cells {
	return c.each(func(call *pt.Call) Cells { return Cells{{call.Caller, call.Args[len(call.Args)-1]}} })
}

// Invoked returns the targets of every call of an interface's method that the heads may make.
func (fl *Flow) Invoked(method *types.Func) []Target {
	all := Call{flow: fl}
	for f := range fl.functions() {
		for _, c := range f.Calls {
			if common := c.Common(); common.IsInvoke() && common.Method.Id() == method.Id() && types.Identical(common.Method.Type(), method.Type()) {
				all.calls = append(all.calls, c)
			}
		}
	}
	return all.Targets()
}

// Writes returns the memory that the call may write.
func (c Call) Writes() Cells {
	return c.each(func(call *pt.Call) Cells { return touchedBy(call.Caller, call.Instr, pt.Written) })
}

// Overwrites returns what the call may write of the memory that there was before it.
func (c Call) Overwrites() Cells {
	return c.each(func(call *pt.Call) Cells {
		given := call.Given()
		return slices.DeleteFunc(touchedBy(call.Caller, call.Instr, pt.Written), func(r ref) bool { return !given[r.c] && !r.c.Has(pt.AnyKept) })
	})
}

// Stores returns the older variables and maps in which the call may store references.
func (c Call) Stores() Cells {
	return slices.DeleteFunc(c.Overwrites(), func(r ref) bool { return !r.c.Refers() })
}

// Reads returns the memory that the call may read.
func (c Call) Reads() Cells {
	return c.each(func(call *pt.Call) Cells { return touchedBy(call.Caller, call.Instr, pt.Read) })
}

// Pure reports whether the call does nothing but read memory and return values with no references.
func (c Call) Pure() bool {
	return len(c.calls) > 0 && len(c.Writes()) == 0 && !slices.ContainsFunc(c.calls, func(call *pt.Call) bool {
		return call.Obstacle != nil || len(call.Bindings) != 1 || call.Bindings[0].Callee.Component.Obstacle != nil ||
			call.Bindings[0].Callee.Component == call.Caller.Component || call.Result.LeadsTo(pt.Fresh|pt.Implicit)
	})
}

// Active reports whether a derivative passes through the call, or it overwrites an active value.
func (c Call) Active() bool { return slices.ContainsFunc(c.calls, isActive) }

func isActive(c *pt.Call) bool {
	given, fed := c.Given(), false
	for _, arg := range c.Args {
		fed = fed || arg.AnyPart(func(d *pt.Cell) bool { return d.Has(pt.Varied) })
	}
	if slices.ContainsFunc(c.Bindings, func(b pt.Binding) bool { return b.Callee.Component == c.Caller.Component }) {
		return true // The effects of a recursive call are not listed.
	}
	if c.External != nil && c.External.Communicates && c.Caller.Component.Globals.Lookup(pt.Messages).Active() {
		return true // Its partners have sweeps, whatever it is given here.
	}
	if c.FromError != nil && (Cells{{c.Caller, c.FromError}}).All().Active() {
		return true
	}
	writes := carriedBy(c.Caller, c.Instr, pt.Written)
	fed = fed || slices.ContainsFunc(carriedBy(c.Caller, c.Instr, pt.Read), func(r ref) bool { return r.c.Has(pt.Varied) })
	// A call that is given nothing varied, and only fills memory that it allocates, is passive.
	return c.Result.AnyPart((*pt.Cell).Active) || movesActive(c) ||
		slices.ContainsFunc(writes, func(r ref) bool { return r.c.Active() && (fed || given[r.c]) })
}

// movesActive reports whether the callee puts an active float in an interface, a map, a channel or a message, which no write shows.
func movesActive(c *pt.Call) bool {
	for _, pairs := range c.Pairs {
		for _, p := range pairs {
			holds := p.Inner.Has(pt.Implicit) || p.Inner.Has(pt.Written|pt.Sent|pt.Awaited) && p.Inner.Lookup(pt.MapValue) != nil
			if holds && p.Outer.AnyPart((*pt.Cell).Active) {
				return true
			}
		}
	}
	return false
}

// Allocates reports whether the call hands out new memory that is active.
func (c Call) Allocates() bool {
	for _, call := range c.calls {
		for _, pairs := range call.Pairs {
			if slices.ContainsFunc(pairs, func(p pt.Pair) bool { return p.Inner.Has(pt.Fresh) && p.Outer.AnyPart((*pt.Cell).Active) }) {
				return true
			}
		}
	}
	return false
}

// A Makers is the functions that may run, directly or not, some of a set of functions.
type Makers map[*pt.Component]bool

// Makers returns those of the functions with the given syntax.
func (fl *Flow) Makers(syntax []ast.Node) Makers {
	m := Makers{}
	for _, n := range syntax {
		for _, f := range fl.bySyntax[n] {
			m[f.Component] = true
		}
	}
	for _, c := range slices.Backward(fl.reached) {
		for _, f := range c.Members {
			m[c] = m[c] || m.Include(Call{fl, f.Calls})
		}
	}
	return m
}

// Looping returns those of the functions that have a loop.
func (fl *Flow) Looping() Makers {
	var looping []ast.Node
	goesBack := func(b *ssa.BasicBlock) bool {
		return slices.ContainsFunc(b.Succs, func(next *ssa.BasicBlock) bool { return next.Dominates(b) })
	}
	for f := range fl.functions() {
		if slices.ContainsFunc(f.Fn.Blocks, goesBack) {
			looping = append(looping, f.Fn.Syntax())
		}
	}
	return fl.Makers(looping)
}

// Include reports whether a call may run one of them.
func (m Makers) Include(c Call) bool {
	return slices.ContainsFunc(c.calls, func(call *pt.Call) bool {
		return slices.ContainsFunc(call.Bindings, func(b pt.Binding) bool { return m[b.Callee.Component] })
	})
}
