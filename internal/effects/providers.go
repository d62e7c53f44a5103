package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// Dynamic calls are resolved largely by type, so one model's closure would pass for a callee in
// another that has nothing to do with it. A function value, or a value with methods, can only
// come from a package that is tied to the caller's, or that hands such values to one that is.

// mayReach reports whether a function can come to be called dynamically from another.
func (a *Analysis) mayReach(callee, caller *ssa.Function) bool {
	from, to := packageOf(callee), packageOf(caller)
	if !a.own[from] || !a.own[to] {
		return true
	}
	providers := a.providersOf(to)
	return providers[from] || slices.ContainsFunc(a.namedIn[callee], func(p *types.Package) bool { return providers[p] || !a.own[p] })
}

// providersOf returns the user's packages from which code may be passed to p.
func (a *Analysis) providersOf(p *types.Package) map[*types.Package]bool {
	if a.providers[p] != nil {
		return a.providers[p]
	}
	providers := map[*types.Package]bool{}
	var add func(q *types.Package)
	add = func(q *types.Package) {
		if !providers[q] && a.own[q] {
			providers[q] = true
			for r := range a.takesCode[q] {
				add(r)
			}
			// A package that keeps code may have been given it by any other.
			for r, from := range a.takesCode {
				if from[q] && a.keepsCode(q) {
					add(r)
				}
			}
		}
	}
	for q, own := range a.own {
		if own && (imports(p, q) || imports(q, p)) {
			add(q)
		}
	}
	a.providers[p] = providers
	return providers
}

func (a *Analysis) keepsCode(p *types.Package) bool {
	return slices.ContainsFunc(p.Scope().Names(), func(name string) bool {
		v, ok := p.Scope().Lookup(name).(*types.Var)
		return ok && holdsCode(v.Type())
	})
}

// noteOperand notes that the code of a function names something, other than to call it or not.
func (a *Analysis) noteOperand(fn *ssa.Function, operand ssa.Value, called bool) {
	var from *types.Package
	var passes bool
	switch v := operand.(type) {
	case *ssa.Global:
		from, passes = v.Pkg.Pkg, holdsCode(v.Type())
	case *ssa.Function:
		from, passes = packageOf(v), slices.ContainsFunc(append(sweep.Inputs(v.Signature), slices.Collect(v.Signature.Results().Variables())...), func(p *types.Var) bool { return holdsCode(p.Type()) })
		if !called {
			a.namedIn[v] = append(a.namedIn[v], packageOf(fn))
		}
	}
	if passes {
		a.takeCode(packageOf(fn), from)
	}
}

// noteBoxed notes that a function puts a value in an interface, and so may pass on the methods of another package.
func (a *Analysis) noteBoxed(fn *ssa.Function, t types.Type) {
	for m := range a.ssa.MethodSets.MethodSet(t).Methods() {
		a.takeCode(packageOf(fn), m.Obj().Pkg())
	}
}

func (a *Analysis) takeCode(to, from *types.Package) {
	if a.takesCode[to] == nil {
		a.takesCode[to] = map[*types.Package]bool{}
	}
	a.takesCode[to][from] = true
}

// holdsCode reports whether a value of type t may lead to a function or an interface, other than an error.
func holdsCode(t types.Type) bool {
	return leadsToType(t, func(t types.Type) bool {
		_, function := t.Underlying().(*types.Signature)
		return function || types.IsInterface(t) && !types.Identical(t, errorType)
	})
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
