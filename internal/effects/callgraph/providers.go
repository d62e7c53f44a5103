package callgraph

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Dynamic calls are resolved largely by type, so one model's closure would pass for a callee in
// another that has nothing to do with it. A function value, or a value with methods, can only
// come from a package that is tied to the caller's, or that hands such values to one that is.

// MayReach reports whether a function can come to be called dynamically from another.
func (cg *Graph) MayReach(callee, caller *ssa.Function) bool {
	from, to := ssaform.PackageOf(callee), ssaform.PackageOf(caller)
	if !cg.OwnPackages[from] || !cg.OwnPackages[to] {
		return true
	}
	providers := cg.providersOf(to)
	return providers[from] || slices.ContainsFunc(cg.namedIn[callee], func(p *types.Package) bool { return providers[p] || !cg.OwnPackages[p] })
}

// providersOf returns the user's packages from which code may be passed to p.
func (cg *Graph) providersOf(p *types.Package) map[*types.Package]bool {
	if cg.providers[p] != nil {
		return cg.providers[p]
	}
	providers := map[*types.Package]bool{}
	var add func(q *types.Package)
	add = func(q *types.Package) {
		if !providers[q] && cg.OwnPackages[q] {
			providers[q] = true
			for r := range cg.takesCode[q] {
				add(r)
			}
			// A package that keeps code may have been given it by any other.
			for r, from := range cg.takesCode {
				if from[q] && cg.keepsCode(q) {
					add(r)
				}
			}
		}
	}
	for q, own := range cg.OwnPackages {
		if own && (imports(p, q) || imports(q, p)) {
			add(q)
		}
	}
	cg.providers[p] = providers
	return providers
}

func (cg *Graph) keepsCode(p *types.Package) bool {
	return slices.ContainsFunc(p.Scope().Names(), func(name string) bool {
		v, ok := p.Scope().Lookup(name).(*types.Var)
		return ok && shape.HoldsCode(v.Type())
	})
}

// noteOperand notes that the code of a function names something, other than to call it or not.
func (cg *Graph) noteOperand(fn *ssa.Function, operand ssa.Value, called bool) {
	var from *types.Package
	var passes bool
	switch v := operand.(type) {
	case *ssa.Global:
		from, passes = v.Pkg.Pkg, shape.HoldsCode(v.Type())
	case *ssa.Function:
		from, passes = ssaform.PackageOf(v), slices.ContainsFunc(append(sweep.Inputs(v.Signature), slices.Collect(v.Signature.Results().Variables())...), func(p *types.Var) bool { return shape.HoldsCode(p.Type()) })
		if !called {
			cg.namedIn[v] = append(cg.namedIn[v], ssaform.PackageOf(fn))
		}
	}
	if passes {
		cg.takeCode(ssaform.PackageOf(fn), from)
	}
}

// noteBoxed notes that a function puts a value in an interface, and so may pass on the methods of another package.
func (cg *Graph) noteBoxed(fn *ssa.Function, t types.Type) {
	for m := range cg.Prog.MethodSets.MethodSet(t).Methods() {
		cg.takeCode(ssaform.PackageOf(fn), m.Obj().Pkg())
	}
}

func (cg *Graph) takeCode(to, from *types.Package) {
	if cg.takesCode[to] == nil {
		cg.takesCode[to] = map[*types.Package]bool{}
	}
	cg.takesCode[to][from] = true
}

// imports reports whether p is q or depends on it.
func imports(p, q *types.Package) bool {
	list := []*types.Package{p}
	for i := 0; i < len(list) && list[i] != q; i++ {
		for _, next := range list[i].Imports() {
			if !slices.Contains(list, next) {
				list = append(list, next)
			}
		}
	}
	return slices.Contains(list, q)
}
