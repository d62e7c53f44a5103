package verify

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff"
	"github.com/adprof/adprof/internal/source/code"
)

// Exposures returns a file that hands the checks those variables of the package which they cannot name, or nil if there are none.
func Exposures(u *code.Package, checks *diff.Checks) []byte {
	lines := map[string]bool{}
	for _, e := range checks.Entries {
		for _, r := range e.Roots {
			if v := r.Global; v != nil && v.Pkg().Path() == u.PkgPath && !declares(u.Sweeps, e, checks) && nameable(u, v) {
				lines[fmt.Sprintf("%s.Expose(%q, &%s)\n", checkAlias, qualified(v), v.Name())] = true
			}
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return fmt.Appendf(nil, "package %s\n\nimport %s %q\n\nfunc init() {\n%s}\n", u.Name, checkAlias, checkPath, strings.Join(slices.Sorted(maps.Keys(lines)), ""))
}

// declares reports whether an entry point is declared in f, which may be nil.
func declares(f *code.File, e *diff.EntryCheck, checks *diff.Checks) bool {
	return f != nil && slices.ContainsFunc(f.AST.Decls, func(d ast.Decl) bool {
		decl, ok := d.(*ast.FuncDecl)
		return ok && checks.Entries[keyOf(f, decl)] == e
	})
}

func qualified(v *types.Var) string { return v.Pkg().Path() + "." + v.Name() }

// lookUp returns a package's own object for a package-level variable of the primal, or nil if it does not depend on that.
func lookUp(u *code.Package, v *types.Var) types.Object {
	for _, p := range u.Program.Loaded.All {
		if p.PkgPath == v.Pkg().Path() {
			return p.Types.Scope().Lookup(v.Name())
		}
	}
	return nil
}

func nameable(u *code.Package, v *types.Var) bool {
	obj := lookUp(u, v)
	return obj != nil && u.CanName(obj)
}
