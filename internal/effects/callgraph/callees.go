package callgraph

import (
	"cmp"
	"go/types"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/go/callgraph/vta"
	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// resolveCalls finds the functions that each dynamic call may reach.
func (cg *Graph) resolveCalls() {
	var dynamic []ssa.CallInstruction
	for _, f := range cg.Nodes {
		if f.Skipped() {
			continue
		}
		for instr := range ssaform.CallsIn(f.Fn) {
			if _, builtin := instr.Common().Value.(*ssa.Builtin); !builtin && instr.Common().StaticCallee() == nil {
				dynamic = append(dynamic, instr)
			}
		}
	}
	if len(dynamic) == 0 {
		return
	}
	undo := cg.connectChannels()
	found := vta.CallGraph(cg.referenced, nil)
	undo()
	for _, node := range found.Nodes {
		for _, e := range node.Out {
			if e.Site != nil && e.Site.Common().StaticCallee() == nil {
				cg.targets[e.Site] = append(cg.targets[e.Site], e.Callee.Func)
			}
		}
	}
	primalOnly, registered, values := cg.primalOnly(), sync.OnceValue(cg.registered), sync.OnceValue(cg.newValueGraph)
	for _, instr := range dynamic {
		targets := slices.Concat(cg.targets[instr], cg.implementations(instr))
		targets = slices.DeleteFunc(targets, func(fn *ssa.Function) bool { return !cg.MayReach(fn, instr.Parent()) })
		if SweepLookup(instr.Common()) != nil {
			targets = values().sweepsFor(instr, registered()[instr.Parent()])
		} else if len(cg.config.Heads) > 0 && len(targets) == 0 && cg.bySSA[instr.Parent()].Own {
			targets = cg.namedLike(instr)
		}
		if primalOnly[instr.Parent()] && !instr.Common().IsInvoke() {
			targets = append(targets, values().functionsFor(instr)...)
		}
		targets = slices.DeleteFunc(targets, func(fn *ssa.Function) bool {
			return library.OfSharedSource(ssaform.ObjectOf(fn)) || SweepLookup(instr.Common()) == nil && !cg.MayReach(fn, instr.Parent())
		})
		slices.SortFunc(targets, func(f, g *ssa.Function) int { return cmp.Compare(f.String(), g.String()) })
		cg.targets[instr] = slices.Compact(targets)
	}
}

// implementations returns the user's methods that an interface call could reach
// if a caller that is not seen, such as a test, passed their receivers.
func (cg *Graph) implementations(instr ssa.CallInstruction) []*ssa.Function {
	c := instr.Common()
	if !c.IsInvoke() || !cg.bySSA[instr.Parent()].Own {
		return nil
	}
	var methods []*ssa.Function
	for _, t := range cg.named {
		if types.Implements(t, c.Value.Type().Underlying().(*types.Interface)) {
			methods = append(methods, cg.Prog.LookupMethod(t, c.Method.Pkg(), c.Method.Name()))
		}
	}
	// Generated code may take an interface out of a field that it cannot name, where VTA does not follow.
	for i := 0; cg.bySSA[instr.Parent()].Generated && i < len(cg.BoxedTypes); i++ {
		if t := cg.BoxedTypes[i]; cg.hasMethodsLike(t, c.Value.Type().Underlying().(*types.Interface)) {
			methods = append(methods, cg.Prog.MethodValue(cg.methodNamed(t, c.Method.Name())))
		}
	}
	return methods
}

// Callees returns what a call may run.
func (cg *Graph) Callees(instr ssa.CallInstruction) []*ssa.Function {
	if fn := instr.Common().StaticCallee(); fn != nil {
		return []*ssa.Function{fn}
	}
	return cg.targets[instr]
}

// primalOnly returns the functions that primals call and forward sweeps do not.
// Only generated code may ever call a primal, so VTA does not see which function values reach it.
func (cg *Graph) primalOnly() map[*ssa.Function]bool {
	var visit func(fn *ssa.Function, seen map[*ssa.Function]bool)
	visit = func(fn *ssa.Function, seen map[*ssa.Function]bool) {
		if cg.bySSA[fn] == nil || seen[fn] {
			return
		}
		seen[fn] = true
		for instr := range ssaform.CallsIn(fn) {
			for _, callee := range cg.Callees(instr) {
				visit(callee, seen)
			}
		}
	}
	primal, forward := map[*ssa.Function]bool{}, map[*ssa.Function]bool{}
	for _, f := range cg.Nodes {
		if f.Role == sweep.Forward && f.PrimalFn != nil {
			visit(f.Fn, forward)
			visit(f.PrimalFn, primal)
		}
	}
	maps.DeleteFunc(primal, func(fn *ssa.Function, _ bool) bool { return forward[fn] })
	return primal
}

// namedLike returns the user's named functions that fit a call whose function value comes from no code that is seen.
func (cg *Graph) namedLike(instr ssa.CallInstruction) []*ssa.Function {
	var found []*ssa.Function
	for _, f := range cg.Nodes {
		if !instr.Common().IsInvoke() && f.Own && !f.Differentiates && f.Fn.Object() != nil && f.Fn.Signature.Recv() == nil && f.Fn.Synthetic == "" && sameCall(f.Fn, instr) {
			found = append(found, f.Fn)
		}
	}
	return found
}

func sameCall(fn *ssa.Function, instr ssa.CallInstruction) bool {
	return types.Identical(fn.Signature, instr.Common().Signature())
}

// narrow returns the candidates that pass a test. If none does, no code that is seen leads to the call, and all remain.
func narrow[T any](candidates []T, test func(T) bool) []T {
	if !slices.ContainsFunc(candidates, test) {
		return candidates
	}
	return slices.DeleteFunc(candidates, func(c T) bool { return !test(c) })
}

// functionsFor returns the user's function values that may reach a call.
func (g *valueGraph) functionsFor(instr ssa.CallInstruction) (functions []*ssa.Function) {
	for _, f := range g.Nodes {
		if f.Own && f.IsValue && sameCall(f.Fn, instr) {
			functions = append(functions, f.Fn)
		}
	}
	return narrow(functions, g.originsOf(instr.Common().Value).mayBe)
}
