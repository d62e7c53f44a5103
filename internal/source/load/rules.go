package load

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/adprof/adprof/internal/libraries"
)

// A Rule is what package libraries says of a function of the program's dependencies.
type Rule struct {
	libraries.Rule
	// Forward and Backward are nil if there is no derivative.
	Forward, Backward *types.Func
}

// Parameter returns the position of a parameter of f that the rule names, or -1.
func (r Rule) Parameter(f *types.Func, name string) int {
	params := slices.Collect(f.Signature().Params().Variables())
	if r.Forward != nil {
		params = slices.Collect(r.Forward.Signature().Params().Variables())[1:]
	}
	return slices.IndexFunc(params, func(v *types.Var) bool { return v.Name() == name })
}

// Rules returns the functions that have a rule, and the package of the sweeps, which is nil if there are none.
func (prog *Program) Rules() (map[*types.Func]Rule, *packages.Package) {
	if prog.rules != nil {
		return prog.rules, prog.rulePackage
	}
	prog.rules = map[*types.Func]Rule{}
	for _, p := range prog.All {
		for _, rule := range libraries.RulesOf(p.PkgPath) {
			f, ok := p.Types.Scope().Lookup(rule.Name).(*types.Func)
			if !ok {
				continue
			} else if prog.rulePackage == nil {
				prog.rulePackage = prog.checkRules()
			}
			r := Rule{Rule: rule}
			if scope := prog.rulePackage.Types.Scope(); rule.Derivative {
				r.Forward, r.Backward = scope.Lookup(rule.Name+"Fwd").(*types.Func), scope.Lookup(rule.Name+"Bwd").(*types.Func)
			}
			prog.rules[f] = r
		}
	}
	return prog.rules, prog.rulePackage
}

// checkRules loads the package of the rules. It has errors in those for functions
// that the program lacks, which does no harm, since nothing can lead there.
func (prog *Program) checkRules() *packages.Package {
	p := &packages.Package{
		Name: "gonum", PkgPath: "adprof rules/internal/gonum", Module: &packages.Module{GoVersion: "1.22"},
		Fset: prog.Fset, TypesSizes: prog.checker.sizes, Imports: map[string]*packages.Package{},
	}
	for name, text := range libraries.RuleFiles() {
		f, _ := prog.parse(standInPrefix+name, text) // It is a part of adprof, and compiles.
		p.Syntax = append(p.Syntax, f)
	}
	for _, q := range slices.Concat(slices.Collect(packages.Postorder(prog.roots)), prog.All) {
		imports := func(f *ast.File) bool {
			return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == q.PkgPath })
		}
		if p.Imports[q.PkgPath] = q; q.Types == nil && slices.ContainsFunc(p.Syntax, imports) {
			prog.checker.need(q)
		}
	}
	typeCheck(p, true)
	return p
}
