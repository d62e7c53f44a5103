package callgraph

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Generated code gives the runtime the sweeps of function values, and later
// looks them up. What follows lets the analysis see through that.

// RuntimeFunction returns the name of the runtime's function that a call calls, or "".
func RuntimeFunction(c *ssa.CallCommon) string {
	if fn := c.StaticCallee(); fn != nil && fn.Object() != nil && sweep.InRuntime(fn.Object()) {
		return fn.Object().Name()
	}
	return ""
}

// SweepArgument returns the forward sweep that a call registers, or nil.
func SweepArgument(c *ssa.CallCommon) ssa.Value {
	if name := RuntimeFunction(c); name == "Closure" || name == "Function" || name == "Method" || name == "Literal" {
		if m, ok := c.Args[len(c.Args)-2].(*ssa.MakeInterface); ok {
			return m.X
		}
	}
	return nil
}

// registered returns, for each generated function, the calls that may register sweeps while it runs: in
// the init functions of packages that are tied to an entry point's, or in what that entry point calls.
func (cg *Graph) registered() map[*ssa.Function][]*ssa.CallCommon {
	sweeps := map[*ssa.Function][]*ssa.CallCommon{}
	for _, entry := range cg.Nodes {
		if !entry.Generated || entry.Role != sweep.Joint {
			continue
		}
		reached, seen := []*ssa.Function{entry.Fn}, map[*ssa.Function]bool{}
		for _, f := range cg.Nodes {
			if p, q := ssaform.PackageOf(f.Fn), ssaform.PackageOf(entry.Fn); f.Own && f.Initializes() && (imports(p, q) || imports(q, p)) {
				reached = append(reached, f.Fn)
			}
		}
		var found []*ssa.CallCommon
		for i := 0; i < len(reached); i++ {
			for instr := range ssaform.CallsIn(reached[i]) {
				if cg.bySSA[ssaform.NamedFunction(SweepArgument(instr.Common()))] != nil {
					found = append(found, instr.Common())
				}
			}
			for _, g := range cg.bySSA[reached[i]].references {
				if !seen[g.Fn] && !g.Skipped() && !g.Initializes() && (g.Generated || g.Fn.Synthetic != "" || g.Fn.Parent() != nil) {
					seen[g.Fn], reached = true, append(reached, g.Fn)
				}
			}
		}
		for _, fn := range reached {
			sweeps[fn] = append(sweeps[fn], found...)
		}
	}
	return sweeps
}

// FromRuntime reports whether a value is the result of a function of the runtime.
func FromRuntime(v ssa.Value) bool {
	call, ok := v.(*ssa.Call)
	return ok && RuntimeFunction(call.Common()) != "" && RuntimeFunction(call.Common()) != "Pop"
}

// sweepsFor returns the sweeps, of some that are registered, that a call may look up.
func (g *valueGraph) sweepsFor(instr ssa.CallInstruction, registered []*ssa.CallCommon) (sweeps []*ssa.Function) {
	sweepOf := func(c *ssa.CallCommon) *ssa.Function { return ssaform.NamedFunction(SweepArgument(c)) }
	registered = slices.DeleteFunc(slices.Clone(registered), func(c *ssa.CallCommon) bool { return !sameCall(sweepOf(c), instr) })
	if RuntimeFunction(SweepLookup(instr.Common())) == "Forward" {
		value := g.originsOf(FunctionValue(instr.Common()))
		registered = narrow(registered, func(c *ssa.CallCommon) bool { return g.mayUse(value, c) })
	}
	for _, c := range registered {
		sweeps = append(sweeps, sweepOf(c))
	}
	return sweeps
}

// SweepLookup returns the call that looked up the sweep that c calls, or nil.
func SweepLookup(c *ssa.CallCommon) *ssa.CallCommon {
	if call, ok := c.Value.(*ssa.Call); ok && !c.IsInvoke() {
		if name := RuntimeFunction(call.Common()); name == "Forward" || name == "ForwardMethod" {
			return call.Common()
		}
	}
	return nil
}

// FunctionValue returns the value that holds the variables of the closure that c calls.
func FunctionValue(c *ssa.CallCommon) ssa.Value {
	if l := SweepLookup(c); l != nil && RuntimeFunction(l) == "Forward" {
		return l.Args[1]
	}
	return c.Value
}

// mayUse reports whether a lookup for a function value may find the sweep that a call registers. A closure
// that has variables is registered only for the run that makes it, so it cannot have come from outside.
func (g *valueGraph) mayUse(value origins, registration *ssa.CallCommon) bool {
	name := RuntimeFunction(registration)
	if name == "Method" || name == "Literal" {
		return name == "Literal"
	}
	owner := g.originsOf(registration.Args[len(registration.Args)-3])
	for fn := range owner.made {
		if value.made[fn] || value.outside && len(fn.FreeVars) == 0 {
			return true
		}
	}
	return value.unknown || owner.unknown || value.outside && name == "Function"
}

// HiddenField returns the number of the field whose address a call of the runtime returns, if it is such a call.
// In a generic function's own body the call goes through a wrapper, which has no number, but its instances' do not.
func HiddenField(common *ssa.CallCommon) (int, bool) {
	if name := RuntimeFunction(common); name != "Field" && name != "FieldAt" {
		return 0, false
	} else if i, ok := common.Args[1].(*ssa.Const); ok {
		return int(i.Int64()), true
	}
	return 0, false
}
