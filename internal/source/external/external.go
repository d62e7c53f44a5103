// Package external resolves the specs of externals: functions whose code adprof
// cannot read, or is to leave alone.
package external

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/internal/source/schedule"
	"github.com/adprof/adprof/internal/source/sweep"
)

// An External is a resolved spec. Its slices are by input: the receiver, if any, and then the parameters.
type External struct {
	Func                     *types.Func
	Reads, Writes, Nonlinear []bool
	// Depends has, for each input and then each result, the inputs that its new value depends on.
	Depends   [][]int
	Joint     bool
	Preserves bool
	// Guessed is set if the spec leaves Nonlinear to the default.
	Guessed bool
	// Communicates is set if what it reads may reach what any such external writes, through other processes.
	// Unstated is set if nothing shows whether that is so.
	Communicates, Unstated bool
}

// A Set holds externals by their primal.
type Set map[*types.Func]*External

// Of returns the external that f is, or is a sweep of; or nil.
func (s Set) Of(f *types.Func) *External {
	if len(s) == 0 || f == nil {
		return nil
	}
	if role, _ := sweep.Of(f); role != sweep.Primal {
		if f = sweep.Sibling(f, sweep.Primal); f == nil {
			return nil
		}
	}
	return s[f.Origin()]
}

// Add resolves the specs in a package's settings. A name may be qualified by a package that it imports.
func (s Set) Add(p *types.Package, specs []schedule.Spec, faults *diag.List) {
	if len(specs) == 0 {
		return
	}
	known := sweep.Functions(p)
	for _, q := range append(slices.Clone(p.Imports()), p) {
		for name, f := range sweep.Functions(q) {
			known[q.Name()+"."+name] = f
		}
	}
	for _, spec := range specs {
		if f := known[spec.Name]; f == nil {
			faults.Add(spec.Pos, fmt.Sprintf("package %s has no function %s", p.Path(), spec.Name), diag.Suggest(spec.Name, known))
		} else {
			s[f] = (&resolver{spec.Pos, f, faults}).resolve(spec.External)
		}
	}
}

type resolver struct {
	pos    token.Position
	f      *types.Func
	faults *diag.List
}

// names returns the position of each input, and with results, of each result after them.
func (r *resolver) names(results bool) map[string]int {
	names, inputs := map[string]int{}, sweep.Inputs(r.f.Signature())
	for i, v := range inputs {
		names[v.Name()] = i
	}
	for i := 0; results && i < r.f.Signature().Results().Len(); i++ {
		names[r.f.Signature().Results().At(i).Name()] = len(inputs) + i
		names[fmt.Sprint("result", i+1)] = len(inputs) + i
		if i == 0 {
			names["result"] = len(inputs)
		}
	}
	delete(names, "")
	return names
}

func (r *resolver) positions(list []string, results bool) (found []int) {
	names := r.names(results)
	for _, name := range list {
		if i, ok := names[name]; ok {
			found = append(found, i)
		} else {
			r.faults.Add(r.pos, fmt.Sprintf("%s has no parameter %s", r.f.Name(), name), diag.Suggest(name, names))
		}
	}
	return found
}

func (r *resolver) set(list []string) []bool {
	set := make([]bool, len(sweep.Inputs(r.f.Signature())))
	for _, i := range r.positions(list, false) {
		set[i] = true
	}
	return set
}

func (r *resolver) resolve(spec schedule.External) *External {
	e := &External{Func: r.f, Reads: r.set(spec.Reads), Writes: r.set(spec.Writes), Nonlinear: r.set(spec.Nonlinear), Preserves: spec.Preserves, Guessed: spec.Nonlinear == nil}
	e.Joint = spec.Form == "joint" || spec.Form == "" && sweep.Sibling(r.f, sweep.Forward) == nil && sweep.Sibling(r.f, sweep.Joint) != nil
	var read []int
	for i, v := range sweep.Inputs(r.f.Signature()) {
		_, plain := v.Type().Underlying().(*types.Basic)
		switch {
		case plain && e.Writes[i]:
			r.faults.Add(r.pos, fmt.Sprintf("%s cannot write %s, which is passed by value", r.f.Name(), v.Name()), "take it out of writes")
		case plain:
			e.Reads[i] = true
		case !e.Reads[i] && !e.Writes[i]:
			r.faults.Add(r.pos, fmt.Sprintf("the spec of %s says nothing of %s", r.f.Name(), v.Name()), "list it in reads, in writes, or in both")
		}
		if e.Reads[i] {
			read = append(read, i)
		}
		e.Nonlinear[i] = e.Nonlinear[i] || spec.Nonlinear == nil && e.Reads[i]
	}
	e.Communicates = e.communicates(spec.Communicates)
	e.Depends = make([][]int, len(e.Reads)+r.f.Signature().Results().Len())
	for i := range e.Depends {
		if i >= len(e.Writes) || e.Writes[i] {
			e.Depends[i] = read
		}
	}
	for _, output := range slices.Sorted(maps.Keys(spec.Depends)) {
		for _, i := range r.positions([]string{output}, true) {
			e.Depends[i] = r.positions(spec.Depends[output], false)
			if i < len(e.Writes) && !e.Writes[i] || slices.ContainsFunc(e.Depends[i], func(j int) bool { return !e.Reads[j] }) {
				r.faults.Add(r.pos, fmt.Sprintf("what %s depends on is at odds with reads and writes", output), "an output must be written, and its inputs read")
			}
		}
	}
	return e
}
