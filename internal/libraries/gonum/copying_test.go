package gonum

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestCodeCanBeCopied(t *testing.T) {
	all := directives(t)
	for name := range functions(t, ".") {
		if m := regexp.MustCompile(`(.*)(Fwd|Bwd|Adj)$`).FindStringSubmatch(name); m != nil && !all[m[1]].rule || name == "init" {
			t.Errorf("the name %s is reserved", name)
		}
		if all[strings.ToUpper(name[:1])+name[1:]].rule {
			t.Errorf("a copy of %s would be taken for the primal of a rule's sweeps", name)
		}
	}
	for _, f := range sources(t, ".") {
		for _, decl := range f.Decls {
			if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.VAR {
				t.Errorf("%s is a package-level variable", d.Specs[0].(*ast.ValueSpec).Names[0])
			}
		}
	}
}

// mentions returns the names that each function, type and constant mentions. A
// type mentions what its methods do.
func mentions(t *testing.T) map[string][]string {
	all := map[string][]string{}
	note := func(owner string, n ast.Node) {
		ast.Inspect(n, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				all[owner] = append(all[owner], id.Name)
			}
			return true
		})
	}
	for _, f := range sources(t, ".") {
		ast.Inspect(f, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.TypeSpec:
				note(n.Name.Name, n)
			case *ast.ValueSpec:
				note(n.Names[0].Name, n)
			case *ast.FuncDecl:
				owner := n.Name.Name
				if n.Recv != nil {
					owner = strings.TrimPrefix(types.ExprString(n.Recv.List[0].Type), "*")
				}
				note(owner, n)
				return false
			}
			return true
		})
	}
	return all
}

func TestRulesKeepToTheirPackages(t *testing.T) {
	all := mentions(t)
	check := func(rules []rule, forbidden ...string) {
		for _, r := range rules {
			reached := []string{r.name() + "Fwd", r.name() + "Bwd"}
			for i := 0; i < len(reached); i++ {
				for _, name := range all[reached[i]] {
					if slices.Contains(forbidden, name) {
						t.Fatalf("the rule for %s uses %s in %s", r.name(), name, reached[i])
					}
					if all[name] != nil && !slices.Contains(reached, name) {
						reached = append(reached, name)
					}
				}
			}
		}
	}
	check(blasRules, "lapack", "lapack64", "mathext")
	check(lapackRules, "mathext")
	check(mathextRules, "blas", "blas64", "lapack", "lapack64")
}
