package libraries

import (
	"regexp"
	"strings"
	"sync"
)

// A Rule is what a directive says of a library's function. The lists have the names of parameters.
type Rule struct {
	Name string
	// Derivative is set if there are sweeps. They are called Name, followed by Fwd and Bwd.
	Derivative            bool
	Writes, Sets, Scratch []string
	// Needs has the parameters whose contents the backward sweep reads, each with
	// those of which one must be active for that. An empty list stands for always.
	Needs map[string][]string
}

// ruled has the packages that directives speak of, by name.
var ruled = map[string]string{"blas64": Gonum + "/blas/blas64", "lapack64": Gonum + "/lapack/lapack64", "mat": Gonum + "/mat", "mathext": Gonum + "/mathext"}

var (
	directive = regexp.MustCompile(`(?m)^//adprof:(rule|effects) (\w+)\.(\w+)(.*)$`)
	clause    = regexp.MustCompile(`(\w+)\((.*?)\)`)
	word      = regexp.MustCompile(`\w+`)
)

var rules = sync.OnceValue(func() map[string][]Rule {
	byPath := map[string][]Rule{}
	for _, text := range RuleFiles() {
		for _, m := range directive.FindAllStringSubmatch(string(text), -1) {
			byPath[ruled[m[2]]] = append(byPath[ruled[m[2]]], parseRule(m[3], m[1] == "rule", m[4]))
		}
	}
	return byPath
})

// RulesOf returns the rules for the functions of a package.
func RulesOf(importPath string) []Rule {
	if !strings.HasPrefix(importPath, Gonum) {
		return nil
	}
	return rules()[importPath]
}

func parseRule(name string, derivative bool, clauses string) Rule {
	lists := map[string]string{}
	for _, m := range clause.FindAllStringSubmatch(clauses, -1) {
		lists[m[1]] = m[2]
	}
	words := func(list string) []string { return word.FindAllString(list, -1) }
	r := Rule{name, derivative, words(lists["writes"]), words(lists["sets"]), words(lists["scratch"]), map[string][]string{}}
	for part := range strings.SplitSeq(lists["needs"], ";") {
		needed, by, _ := strings.Cut(part, ":")
		for _, name := range words(needed) {
			r.Needs[name] = words(by)
		}
	}
	return r
}
