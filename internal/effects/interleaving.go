package effects

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	pt "github.com/adprof/adprof/internal/effects/pointsto"

	"golang.org/x/tools/go/ssa"
)

// While goroutines run, the order of positions says less. An event in a goroutine may come at any time
// in the function that starts it, and any event may come wherever a function synchronizes with others.

// An interleaving has the instructions that synchronize, or that call something which does; and those of them that start goroutines.
type interleaving struct {
	synchronizing map[*pt.Function][]token.Pos
	forking       map[*pt.Instr]bool
}

// Interleave has all sets of events allow for the goroutines that some nodes start, and for the others that some synchronize with.
func (fl *Flow) Interleave(nodes []ast.Node) {
	in := interleaving{map[*pt.Function][]token.Pos{}, map[*pt.Instr]bool{}}
	synchronizes, forks := map[*pt.Component]bool{}, map[*pt.Component]bool{}
	for _, c := range slices.Backward(fl.reached) {
		for range min(2, len(c.Members)+1) { // The second time is for recursion.
			for _, f := range c.Members {
				in.synchronizing[f] = nil
				for _, n := range nodes {
					if f.Fn.Syntax() != nil && f.Fn.Syntax().Pos() <= n.Pos() && n.End() <= f.Fn.Syntax().End() {
						in.synchronizing[f] = append(in.synchronizing[f], n.Pos())
					}
				}
				own := len(in.synchronizing[f]) > 0
				for _, call := range f.Calls {
					_, starts := call.SSA.(*ssa.Go)
					if slices.ContainsFunc(call.Bindings, func(b pt.Binding) bool { return synchronizes[b.Callee.Component] }) {
						in.synchronizing[f] = append(in.synchronizing[f], call.Pos)
					}
					if starts && own || slices.ContainsFunc(call.Bindings, func(b pt.Binding) bool { return forks[b.Callee.Component] }) {
						in.forking[call.Instr], forks[c] = true, true
					}
				}
				synchronizes[c] = synchronizes[c] || len(in.synchronizing[f]) > 0
			}
		}
	}
	fl.interleaving, fl.Writes.grown = in, true
	fl.Writes.Solve()
}

// Alongside returns the functions of those heads that may run any of some functions.
func (fl *Flow) Alongside(heads []*types.Func, some []ast.Node) map[ast.Node]bool {
	leads := fl.Makers(some)
	var chosen []ast.Node
	for _, h := range heads {
		if f := fl.prog.BySSA[fl.prog.Prog.FuncValue(h)]; leads[f.Component] {
			chosen = append(chosen, f.Fn.Syntax())
		}
	}
	return fl.Below(chosen)
}

// Below returns some functions, and all that they may run.
func (fl *Flow) Below(some []ast.Node) map[ast.Node]bool {
	reached, found := map[*pt.Component]bool{}, map[ast.Node]bool{}
	for _, n := range some {
		for _, f := range fl.bySyntax[n] {
			reached[f.Component] = true
		}
	}
	for f := range fl.functions() {
		if !reached[f.Component] {
			continue
		}
		found[f.Fn.Syntax()] = true
		for _, call := range f.Calls {
			for _, b := range call.Bindings {
				reached[b.Callee.Component] = true
			}
		}
	}
	return found
}

// Reached reports whether a head can call a function.
func (fl *Flow) Reached(syntax ast.Node) bool { return len(fl.bySyntax[syntax]) > 0 }

// Leads reports whether a function is among the makers.
func (fl *Flow) Leads(m Makers, syntax ast.Node) bool {
	return slices.ContainsFunc(fl.bySyntax[syntax], func(f *pt.Function) bool { return m[f.Component] })
}

// WaitsForOthers reports whether a head sends on a channel that it is given, and waits on another such or on a
// WaitGroup, while a goroutine that it does not start writes floats. It returns where it sends.
func (s *Scope) WaitsForOthers() (token.Pos, bool) {
	for _, f := range s.instances {
		var sent, awaited []pt.Effect
		given := f.Given()
		for _, e := range f.Effects {
			if !given[e.Cell.Find()] || e.Cell.Has(pt.Fresh) {
				continue
			} else if e.Flags&pt.Sent != 0 {
				sent = append(sent, e)
			}
			if e.Flags&pt.Awaited != 0 {
				awaited = append(awaited, e)
			}
		}
		for _, e := range sent {
			if slices.ContainsFunc(awaited, func(other pt.Effect) bool { return other.Cell.Find() != e.Cell.Find() }) && s.flow.othersCompute() {
				return e.Pos, true
			}
		}
	}
	return token.NoPos, false
}

// othersCompute reports whether code that no head calls starts a goroutine which handles floats, or calls a function value.
func (fl *Flow) othersCompute() bool {
	computes := func(e pt.Effect) bool { return e.Cell.Has(pt.Float) || e.Flags&pt.Called != 0 }
	for _, f := range fl.prog.Functions {
		for _, c := range f.Calls {
			if _, starts := c.SSA.(*ssa.Go); starts && !fl.Reached(f.Fn.Syntax()) && slices.ContainsFunc(c.Bindings, func(b pt.Binding) bool {
				return slices.ContainsFunc(b.Callee.Effects, computes)
			}) {
				return true
			}
		}
	}
	return false
}
