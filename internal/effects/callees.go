package effects

import (
	"cmp"
	"go/types"
	"iter"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/go/callgraph/vta"
	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// resolveCalls finds the functions that each dynamic call may reach.
func (a *Analysis) resolveCalls() {
	var dynamic []ssa.CallInstruction
	for _, f := range a.order {
		if f.skipped() {
			continue
		}
		for instr := range callsIn(f.fn) {
			if _, builtin := instr.Common().Value.(*ssa.Builtin); !builtin && instr.Common().StaticCallee() == nil {
				dynamic = append(dynamic, instr)
			}
		}
	}
	if len(dynamic) == 0 {
		return
	}
	for _, node := range vta.CallGraph(a.referenced, nil).Nodes {
		for _, e := range node.Out {
			if e.Site != nil && e.Site.Common().StaticCallee() == nil {
				a.targets[e.Site] = append(a.targets[e.Site], e.Callee.Func)
			}
		}
	}
	primalOnly, registered, values := a.primalOnly(), sync.OnceValue(a.registered), sync.OnceValue(a.newValueGraph)
	for _, instr := range dynamic {
		targets := slices.Concat(a.targets[instr], a.implementations(instr))
		targets = slices.DeleteFunc(targets, func(fn *ssa.Function) bool { return !a.mayReach(fn, instr.Parent()) })
		if lookup(instr.Common()) != nil {
			targets = values().sweepsFor(instr, registered()[instr.Parent()])
		} else if a.tracing && len(targets) == 0 && a.functions[instr.Parent()].mine {
			targets = a.namedLike(instr)
		}
		if primalOnly[instr.Parent()] && !instr.Common().IsInvoke() {
			targets = append(targets, values().functionsFor(instr)...)
		}
		targets = slices.DeleteFunc(targets, func(fn *ssa.Function) bool {
			return ofSharedSource(objectOf(fn)) || lookup(instr.Common()) == nil && !a.mayReach(fn, instr.Parent())
		})
		slices.SortFunc(targets, func(f, g *ssa.Function) int { return cmp.Compare(f.String(), g.String()) })
		a.targets[instr] = slices.Compact(targets)
	}
}

// implementations returns the user's methods that an interface call could reach
// if a caller that is not seen, such as a test, passed their receivers.
func (a *Analysis) implementations(instr ssa.CallInstruction) []*ssa.Function {
	c := instr.Common()
	if !c.IsInvoke() || !a.functions[instr.Parent()].mine {
		return nil
	}
	var methods []*ssa.Function
	for _, t := range a.named {
		if types.Implements(t, c.Value.Type().Underlying().(*types.Interface)) {
			methods = append(methods, a.ssa.LookupMethod(t, c.Method.Pkg(), c.Method.Name()))
		}
	}
	return methods
}

func callsIn(fn *ssa.Function) iter.Seq[ssa.CallInstruction] {
	return func(yield func(ssa.CallInstruction) bool) {
		for _, b := range fn.Blocks {
			for _, instr := range b.Instrs {
				if c, ok := instr.(ssa.CallInstruction); ok && !yield(c) {
					return
				}
			}
		}
	}
}

// callees returns what a call may run.
func (a *Analysis) callees(instr ssa.CallInstruction) []*ssa.Function {
	if fn := instr.Common().StaticCallee(); fn != nil {
		return []*ssa.Function{fn}
	}
	return a.targets[instr]
}

// primalOnly returns the functions that primals call and forward sweeps do not.
// Only generated code may ever call a primal, so VTA does not see which function values reach it.
func (a *Analysis) primalOnly() map[*ssa.Function]bool {
	var visit func(fn *ssa.Function, seen map[*ssa.Function]bool)
	visit = func(fn *ssa.Function, seen map[*ssa.Function]bool) {
		if a.functions[fn] == nil || seen[fn] {
			return
		}
		seen[fn] = true
		for instr := range callsIn(fn) {
			for _, callee := range a.callees(instr) {
				visit(callee, seen)
			}
		}
	}
	primal, forward := map[*ssa.Function]bool{}, map[*ssa.Function]bool{}
	for _, f := range a.order {
		if f.role == sweep.Forward && f.primal != nil {
			visit(f.fn, forward)
			visit(f.primal.fn, primal)
		}
	}
	maps.DeleteFunc(primal, func(fn *ssa.Function, _ bool) bool { return forward[fn] })
	return primal
}

// namedLike returns the user's named functions that fit a call whose function value comes from no code that is seen.
func (a *Analysis) namedLike(instr ssa.CallInstruction) []*ssa.Function {
	var found []*ssa.Function
	for _, f := range a.order {
		if !instr.Common().IsInvoke() && f.mine && !f.differentiates && f.fn.Object() != nil && f.fn.Signature.Recv() == nil && f.fn.Synthetic == "" && sameCall(f.fn, instr) {
			found = append(found, f.fn)
		}
	}
	return found
}

// Generated code gives the runtime the sweeps of function values, and later
// looks them up. What follows lets the analysis see through that.

func runtimeFunction(c *ssa.CallCommon) string {
	if fn := c.StaticCallee(); fn != nil && fn.Object() != nil && sweep.InRuntime(fn.Object()) {
		return fn.Object().Name()
	}
	return ""
}

// sweepArgument returns the forward sweep that a call registers, or nil.
func sweepArgument(c *ssa.CallCommon) ssa.Value {
	if name := runtimeFunction(c); name == "Closure" || name == "Function" || name == "Method" {
		if m, ok := c.Args[len(c.Args)-2].(*ssa.MakeInterface); ok {
			return m.X
		}
	}
	return nil
}

// registered returns, for each generated function, the calls that may register sweeps while it runs: in
// the init functions of packages that are tied to an entry point's, or in what that entry point calls.
func (a *Analysis) registered() map[*ssa.Function][]*ssa.CallCommon {
	sweeps := map[*ssa.Function][]*ssa.CallCommon{}
	for _, entry := range a.order {
		if !entry.byDiff || entry.role != sweep.Joint {
			continue
		}
		reached, seen := []*ssa.Function{entry.fn}, map[*ssa.Function]bool{}
		for _, f := range a.order {
			if p, q := packageOf(f.fn), packageOf(entry.fn); f.mine && f.initializes() && (imports(p, q) || imports(q, p)) {
				reached = append(reached, f.fn)
			}
		}
		var found []*ssa.CallCommon
		for i := 0; i < len(reached); i++ {
			for instr := range callsIn(reached[i]) {
				if a.functionOf(sweepArgument(instr.Common())) != nil {
					found = append(found, instr.Common())
				}
			}
			for _, g := range a.functions[reached[i]].references {
				if !seen[g.fn] && !g.skipped() && !g.initializes() && (g.byDiff || g.fn.Synthetic != "" || g.fn.Parent() != nil) {
					seen[g.fn], reached = true, append(reached, g.fn)
				}
			}
		}
		for _, fn := range reached {
			sweeps[fn] = append(sweeps[fn], found...)
		}
	}
	return sweeps
}

// fromRuntime reports whether a value is the result of a function of the runtime.
func fromRuntime(v ssa.Value) bool {
	call, ok := v.(*ssa.Call)
	return ok && runtimeFunction(call.Common()) != "" && runtimeFunction(call.Common()) != "Pop"
}

// sweepsFor returns the sweeps, of some that are registered, that a call may look up.
func (g *valueGraph) sweepsFor(instr ssa.CallInstruction, registered []*ssa.CallCommon) (sweeps []*ssa.Function) {
	sweepOf := func(c *ssa.CallCommon) *ssa.Function { return g.functionOf(sweepArgument(c)).fn }
	registered = slices.DeleteFunc(slices.Clone(registered), func(c *ssa.CallCommon) bool { return !sameCall(sweepOf(c), instr) })
	if runtimeFunction(lookup(instr.Common())) == "Forward" {
		value := g.originsOf(functionValue(instr.Common()))
		registered = narrow(registered, func(c *ssa.CallCommon) bool { return g.mayUse(value, c) })
	}
	for _, c := range registered {
		sweeps = append(sweeps, sweepOf(c))
	}
	return sweeps
}

// functionsFor returns the user's function values that may reach a call.
func (g *valueGraph) functionsFor(instr ssa.CallInstruction) (functions []*ssa.Function) {
	for _, f := range g.order {
		if f.mine && f.isValue && sameCall(f.fn, instr) {
			functions = append(functions, f.fn)
		}
	}
	return narrow(functions, g.originsOf(instr.Common().Value).mayBe)
}

// narrow returns the candidates that pass a test. If none does, no code that is seen leads to the call, and all remain.
func narrow[T any](candidates []T, test func(T) bool) []T {
	if !slices.ContainsFunc(candidates, test) {
		return candidates
	}
	return slices.DeleteFunc(candidates, func(c T) bool { return !test(c) })
}

// lookup returns the call that looked up the sweep that c calls, or nil.
func lookup(c *ssa.CallCommon) *ssa.CallCommon {
	if call, ok := c.Value.(*ssa.Call); ok && !c.IsInvoke() {
		if name := runtimeFunction(call.Common()); name == "Forward" || name == "ForwardMethod" {
			return call.Common()
		}
	}
	return nil
}

// functionValue returns the value that holds the variables of the closure that c calls.
func functionValue(c *ssa.CallCommon) ssa.Value {
	if l := lookup(c); l != nil && runtimeFunction(l) == "Forward" {
		return l.Args[1]
	}
	return c.Value
}

func sameCall(fn *ssa.Function, instr ssa.CallInstruction) bool {
	return types.Identical(fn.Signature, instr.Common().Signature())
}
