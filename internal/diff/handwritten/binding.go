package handwritten

import (
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Bind matches the parameters of bwd with the primal's: by name, and failing that in the order of an entry point.
func Bind(primal, bwd *types.Func) (b *ir.Binding, why string) {
	inputs, results := sweep.Inputs(primal.Signature()), slices.Collect(primal.Signature().Results().Variables())
	params := slices.Collect(bwd.Signature().Params().Variables())[1:]
	b = &ir.Binding{}
	for _, p := range params {
		s, ok := byName(b, p, inputs, results)
		if !ok {
			why = "has a parameter " + p.Name() + " that is neither one of the primal's nor the adjoint of one"
			break
		}
		b.Slots = append(b.Slots, s)
	}
	if why != "" {
		if b.Slots = inOrder(primal); !slices.EqualFunc(b.Slots, params, func(s ir.Slot, p *types.Var) bool { return kind.Alike(s.Type, p.Type()) }) {
			return nil, why
		}
	}
	if role, _ := sweep.Of(bwd); role == sweep.Joint && slices.EqualFunc(kind.Of(primal.Signature().Results()), kind.Of(bwd.Signature().Results()), kind.Alike) && len(unserved(b, inputs)) == 0 {
		return b, "" // It returns the primal's results.
	}
	b.Returned = unserved(b, inputs)
	if n := bwd.Signature().Results().Len(); n == 0 {
		b.Returned = nil
	} else if named := namedResults(bwd, inputs); len(named) == n {
		b.Returned = named
	} else if n != len(b.Returned) {
		return nil, "has results that are not the adjoints of the numbers passed by value"
	}
	return b, ""
}

func isAdjointName(name, of string) bool {
	suffix, ok := strings.CutPrefix(name, of)
	return of != "" && (ok && slices.Contains([]string{"b", "_b", "bar", "adj"}, strings.ToLower(suffix)) || name == "d"+of)
}

func byName(b *ir.Binding, p *types.Var, inputs, results []*types.Var) (ir.Slot, bool) {
	for i, v := range inputs {
		if p.Name() == v.Name() && kind.Alike(p.Type(), v.Type()) {
			return ir.Slot{Role: ir.ValueSlot, Index: i, Type: v.Type()}, true
		}
	}
	for i, v := range inputs {
		// Beside b and d, the name db means the adjoint of d.
		if p.Name() == "d"+v.Name() && slices.ContainsFunc(inputs, func(other *types.Var) bool { return other != v && isAdjointName(p.Name(), other.Name()) }) {
			continue
		}
		if pointer := types.NewPointer(v.Type()); isAdjointName(p.Name(), v.Name()) && kind.Alike(p.Type(), pointer) {
			return ir.Slot{Role: ir.AdjointSlot, Index: i, Type: pointer}, true
		} else if isAdjointName(p.Name(), v.Name()) && kind.Alike(p.Type(), v.Type()) && effects.HasReferences(v.Type()) {
			return ir.Slot{Role: ir.AdjointSlot, Index: i, Type: v.Type()}, true
		}
	}
	// Of several results of one type, the seeds come in order unless their names say otherwise.
	free := func(i int) bool {
		return kind.LeadsToFloats(results[i].Type()) && kind.Alike(p.Type(), results[i].Type()) && b.Find(ir.SeedSlot, i) < 0
	}
	if i := slices.IndexFunc(results, func(r *types.Var) bool { return isAdjointName(p.Name(), r.Name()) }); i >= 0 && free(i) {
		return ir.Slot{Role: ir.SeedSlot, Index: i, Type: results[i].Type()}, true
	}
	for i, r := range results {
		if name := strings.ToLower(p.Name()); free(i) && (strings.HasSuffix(name, "b") || strings.Contains(name, "seed") || strings.HasSuffix(name, "bar") || strings.HasSuffix(name, "adj") || strings.HasPrefix(name, "d")) {
			return ir.Slot{Role: ir.SeedSlot, Index: i, Type: r.Type()}, true
		}
	}
	return ir.Slot{}, false
}

// inOrder returns the slots of an entry point: each input followed by its adjoint if it has one, and then the seeds.
func inOrder(primal *types.Func) (slots []ir.Slot) {
	for i, v := range sweep.Inputs(primal.Signature()) {
		if v != primal.Signature().Recv() {
			slots = append(slots, ir.Slot{Role: ir.ValueSlot, Index: i, Type: v.Type()})
		}
		if kind.LeadsToFloats(v.Type()) {
			slots = append(slots, ir.Slot{Role: ir.AdjointSlot, Index: i, Type: adjointType(v.Type())})
		}
	}
	for i, t := range kind.Of(primal.Signature().Results()) {
		if kind.LeadsToFloats(t) {
			slots = append(slots, ir.Slot{Role: ir.SeedSlot, Index: i, Type: t})
		}
	}
	return slots
}

func adjointType(t types.Type) types.Type {
	if kind.Reference(t) {
		return t
	}
	return types.NewPointer(t)
}

// unserved returns the inputs that hold floats by value, and have no slot for their adjoint.
func unserved(b *ir.Binding, inputs []*types.Var) (list []int) {
	for i, v := range inputs {
		if effects.HasFloats(v.Type()) && b.Find(ir.AdjointSlot, i) < 0 {
			list = append(list, i)
		}
	}
	return list
}

func namedResults(bwd *types.Func, inputs []*types.Var) (list []int) {
	for r := range bwd.Signature().Results().Variables() {
		if i := slices.IndexFunc(inputs, func(v *types.Var) bool { return isAdjointName(r.Name(), v.Name()) && kind.Alike(r.Type(), v.Type()) }); i >= 0 {
			list = append(list, i)
		}
	}
	return list
}
