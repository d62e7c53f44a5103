package effects

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A Call is a call expression, in each instance of its function.
type Call struct {
	flow  *Flow
	calls []*call
}

// Call returns what is known of a call in the scope.
func (s *Scope) Call(e *ast.CallExpr) Call { return Call{s.flow, s.calls[e.Lparen]} }

// A Target is something that a dynamic call may run: a named function or
// method, or a literal.
type Target struct {
	Func     *types.Func
	TypeArgs []types.Type
	Lit      *ast.FuncLit
	Receiver types.Type // what the interface holds
	Bound    bool       // the function value is x.Func
	Thunk    bool       // the function value is T.Func
}

// Targets returns what the call may run.
func (c Call) Targets() []Target {
	var targets []Target
	for _, call := range c.calls {
		instr := call.instr.(ssa.CallInstruction)
		for _, fn := range c.flow.a.callees(instr) {
			t := Target{TypeArgs: fn.TypeArgs(), Bound: strings.HasPrefix(fn.Synthetic, "bound"), Thunk: strings.HasPrefix(fn.Synthetic, "thunk")}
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
		if args := call.caller.fn.TypeArgs(); param.Index() < len(args) {
			instances = append(instances, args[param.Index()])
		}
	}
	return instances
}

func (c Call) each(cells func(*call) Cells) Cells {
	var all Cells
	for _, call := range c.calls {
		all = append(all, cells(call)...)
	}
	return all
}

// Result returns the call's i'th result.
func (c Call) Result(i int) Cells {
	return c.each(func(call *call) Cells { return Cells{{call.caller, call.result}}.edge(index(i)) })
}

// LastArgument returns the call's last argument, which for a variadic one is the slice.
func (c Call) LastArgument() Cells {
	return c.each(func(call *call) Cells { return Cells{{call.caller, call.args[len(call.args)-1]}} })
}

// Invoked returns the targets of every call of an interface's method that the heads may make.
func (fl *Flow) Invoked(method *types.Func) []Target {
	all := Call{flow: fl}
	for f := range fl.functions() {
		for _, c := range f.calls {
			if common := c.instr.(ssa.CallInstruction).Common(); common.IsInvoke() && common.Method.Id() == method.Id() && types.Identical(common.Method.Type(), method.Type()) {
				all.calls = append(all.calls, c)
			}
		}
	}
	return all.Targets()
}

// Writes returns the memory that the call may write.
func (c Call) Writes() Cells {
	return c.each(func(call *call) Cells { return call.caller.touched(call.step, written) })
}

// Overwrites returns what the call may write of the memory that there was before it.
func (c Call) Overwrites() Cells {
	return c.each(func(call *call) Cells {
		given := call.given()
		return slices.DeleteFunc(call.caller.touched(call.step, written), func(r ref) bool { return !given[r.c] && !r.c.has(anyKeeper) })
	})
}

// Stores returns the older variables and maps in which the call may store references.
func (c Call) Stores() Cells {
	return slices.DeleteFunc(c.Overwrites(), func(r ref) bool { return !r.c.refers() })
}

// Reads returns the memory that the call may read.
func (c Call) Reads() Cells {
	return c.each(func(call *call) Cells { return call.caller.touched(call.step, read) })
}

// Pure reports whether the call does nothing but read memory and return values with no references.
func (c Call) Pure() bool {
	return len(c.calls) > 0 && len(c.Writes()) == 0 && !slices.ContainsFunc(c.calls, func(call *call) bool {
		return call.obstacle != nil || len(call.bindings) != 1 || call.bindings[0].callee.component.obstacle != nil ||
			call.bindings[0].callee.component == call.caller.component || leadsTo(call.result, fresh|sealed)
	})
}

// Active reports whether a derivative passes through the call, or it overwrites an active value.
func (c Call) Active() bool { return slices.ContainsFunc(c.calls, (*call).active) }

func (c *call) active() bool {
	given, fed := c.given(), false
	for _, arg := range c.args {
		fed = fed || anyPart(arg, func(d *cell) bool { return d.has(varied) })
	}
	if slices.ContainsFunc(c.bindings, func(b binding) bool { return b.callee.component == c.caller.component }) {
		return true // The effects of a recursive call are not listed.
	}
	if c.fromError != nil && (Cells{{c.caller, c.fromError}}).All().Active() {
		return true
	}
	writes := c.caller.carries(c.step, written)
	fed = fed || slices.ContainsFunc(c.caller.carries(c.step, read), func(r ref) bool { return r.c.has(varied) })
	// A call that is given nothing varied, and only fills memory that it allocates, is passive.
	return anyPart(c.result, (*cell).active) || c.movesActive() ||
		slices.ContainsFunc(writes, func(r ref) bool { return r.c.active() && (fed || given[r.c]) })
}

// movesActive reports whether the callee puts an active float in an interface, a map or a channel, which no write shows.
func (c *call) movesActive() bool {
	for i, pairs := range c.pairs {
		for _, p := range pairs {
			holds := p.inner.has(sealed) || (p.inner.has(written) || c.bindings[i].callee.component.obstacle != nil) && p.inner.lookup(mapValue) != nil
			if holds && anyPart(p.outer, (*cell).active) {
				return true
			}
		}
	}
	return false
}

// given returns the memory that the callee can reach when it starts.
func (c *call) given() map[*cell]bool {
	given := map[*cell]bool{}
	note := func(*cell) {}
	for _, arg := range c.args {
		arg.reach(given, note)
	}
	c.caller.value(c.instr.(ssa.CallInstruction).Common().Value).reach(given, note)
	for _, b := range c.bindings {
		for _, e := range b.callee.component.globals.find().edges {
			c.caller.component.globals.follow(e.name).reach(given, note)
		}
	}
	return given
}

// Allocates reports whether the call hands out new memory that is active.
func (c Call) Allocates() bool {
	for _, call := range c.calls {
		for _, pairs := range call.pairs {
			if slices.ContainsFunc(pairs, func(p pair) bool { return p.inner.has(fresh) && anyPart(p.outer, (*cell).active) }) {
				return true
			}
		}
	}
	return false
}

// A Makers is the functions that may run, directly or not, some of a set of functions.
type Makers map[*component]bool

// Makers returns those of the functions with the given syntax.
func (fl *Flow) Makers(syntax []ast.Node) Makers {
	m := Makers{}
	for _, n := range syntax {
		for _, f := range fl.bySyntax[n] {
			m[f.component] = true
		}
	}
	for _, c := range slices.Backward(fl.reached) {
		for _, f := range c.members {
			m[c] = m[c] || m.Include(Call{fl, f.calls})
		}
	}
	return m
}

// Include reports whether a call may run one of them.
func (m Makers) Include(c Call) bool {
	return slices.ContainsFunc(c.calls, func(call *call) bool {
		return slices.ContainsFunc(call.bindings, func(b binding) bool { return m[b.callee.component] })
	})
}
