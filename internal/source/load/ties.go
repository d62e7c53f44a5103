package load

import (
	"slices"

	"golang.org/x/tools/go/packages"
)

// Two of the user's packages are tied if a chain of imports among the user's packages joins them, in either
// direction. Others share no program that adprof sees, and must not meet through a dependency that both use.

// groupsOf returns, by import path, a number that tied packages have in common.
func groupsOf(own []*packages.Package) map[string]int {
	groups := map[string]int{}
	for i, p := range own {
		groups[p.PkgPath] = i
	}
	for changed := true; changed; {
		changed = false
		for _, p := range own {
			for _, q := range p.Imports {
				if theirs, ok := groups[q.PkgPath]; ok && theirs != groups[p.PkgPath] {
					least := min(theirs, groups[p.PkgPath])
					groups[p.PkgPath], groups[q.PkgPath], changed = least, least, true
				}
			}
		}
	}
	return groups
}

// tied returns those of some roots that are not the user's, or are tied to a named package. It notes the rest.
func (prog *Program) tied(roots []*packages.Package) []*packages.Package {
	own := slices.DeleteFunc(slices.Collect(packages.Postorder(roots)), func(p *packages.Package) bool { return !Own(p) })
	prog.groups = groupsOf(own)
	wanted := map[int]bool{}
	for path := range prog.named {
		wanted[prog.groups[path]] = true
	}
	apart := func(p *packages.Package) bool { return Own(p) && !wanted[prog.groups[p.PkgPath]] }
	prog.apart = slices.DeleteFunc(own, func(p *packages.Package) bool { return !apart(p) })
	return slices.DeleteFunc(roots, apart)
}

// Meet reports whether code of one package can be in a program with that of another, given their import paths.
func (prog *Program) Meet(a, b string) bool {
	i, own := prog.groups[a]
	j, also := prog.groups[b]
	return !own || !also || i == j
}

// WithUntied returns Packages, and the packages that were left out because nothing ties them to those. The latter have no types.
func (prog *Program) WithUntied() []*packages.Package {
	return slices.Concat(prog.Packages, prog.apart)
}
