package external

import (
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/source/load"
)

// WithRules returns the set, and a spec for each function of a program that has a rule.
func (s Set) WithRules(prog *load.Program) Set {
	all := Set{}
	rules, _ := prog.Rules()
	for f, rule := range rules {
		n := f.Signature().Params().Len()
		e := &External{Func: f, Reads: slices.Repeat([]bool{true}, n), Writes: make([]bool, n), Depends: make([][]int, n+f.Signature().Results().Len())}
		for _, name := range slices.Concat(rule.Writes, rule.Sets, rule.Scratch) {
			if i := rule.Parameter(f, name); i >= 0 {
				e.Writes[i], e.Reads[i] = true, slices.Contains(rule.Writes, name)
			} else { // In this version of the library it has another name.
				e.Writes = slices.Repeat([]bool{true}, n)
			}
		}
		for out := range e.Depends {
			scratch := slices.ContainsFunc(rule.Scratch, func(name string) bool { return rule.Parameter(f, name) == out })
			for in, read := range e.Reads {
				if read && !scratch && (out >= n || e.Writes[out]) {
					e.Depends[out] = append(e.Depends[out], in)
				}
			}
		}
		all[f] = e
	}
	maps.Copy(all, s)
	return all
}
