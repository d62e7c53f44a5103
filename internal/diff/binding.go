package diff

import (
	"go/types"
	"slices"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

// A binding says what a hand-written backward sweep or joint routine takes and returns.
type binding struct {
	slots    []slot // its parameters after the tape
	returned []int  // the inputs whose adjoints it returns
}

type slot struct {
	kind  slotKind
	index int // of an input or result of the primal
	typ   types.Type
}

type slotKind int

const (
	valueSlot slotKind = iota
	adjointSlot
	seedSlot
)

// bind matches the parameters of bwd with the primal's: by name, and failing that in the order of an entry point.
func bind(primal, bwd *types.Func) (b *binding, why string) {
	inputs, results := sweep.Inputs(primal.Signature()), slices.Collect(primal.Signature().Results().Variables())
	params := slices.Collect(bwd.Signature().Params().Variables())[1:]
	b = &binding{}
	for _, p := range params {
		s, ok := b.byName(p, inputs, results)
		if !ok {
			why = "has a parameter " + p.Name() + " that is neither one of the primal's nor the adjoint of one"
			break
		}
		b.slots = append(b.slots, s)
	}
	if why != "" {
		if b.slots = inOrder(primal); !slices.EqualFunc(b.slots, params, func(s slot, p *types.Var) bool { return alike(s.typ, p.Type()) }) {
			return nil, why
		}
	}
	if role, _ := sweep.Of(bwd); role == sweep.Joint && alike(primal.Signature().Results(), bwd.Signature().Results()) && len(b.unserved(inputs)) == 0 {
		return b, "" // It returns the primal's results.
	}
	b.returned = b.unserved(inputs)
	if n := bwd.Signature().Results().Len(); n == 0 {
		b.returned = nil
	} else if named := b.namedResults(bwd, inputs); len(named) == n {
		b.returned = named
	} else if n != len(b.returned) {
		return nil, "has results that are not the adjoints of the numbers passed by value"
	}
	return b, ""
}

// alike compares the types of two declarations, whose type parameters are different objects.
func alike(a, b types.Type) bool {
	if ta, ok := a.(*types.Tuple); ok {
		return slices.EqualFunc(typesOf(ta), typesOf(b.(*types.Tuple)), alike)
	}
	return types.Identical(a, b) || a.String() == b.String()
}

func isAdjointName(name, of string) bool {
	suffix, ok := strings.CutPrefix(name, of)
	return of != "" && (ok && slices.Contains([]string{"b", "_b", "bar", "adj"}, strings.ToLower(suffix)) || name == "d"+of)
}

func (b *binding) byName(p *types.Var, inputs, results []*types.Var) (slot, bool) {
	for i, v := range inputs {
		if p.Name() == v.Name() && alike(p.Type(), v.Type()) {
			return slot{valueSlot, i, v.Type()}, true
		}
	}
	for i, v := range inputs {
		// Beside b and d, the name db means the adjoint of d.
		if p.Name() == "d"+v.Name() && slices.ContainsFunc(inputs, func(other *types.Var) bool { return other != v && isAdjointName(p.Name(), other.Name()) }) {
			continue
		}
		if pointer := types.NewPointer(v.Type()); isAdjointName(p.Name(), v.Name()) && alike(p.Type(), pointer) {
			return slot{adjointSlot, i, pointer}, true
		} else if isAdjointName(p.Name(), v.Name()) && alike(p.Type(), v.Type()) && effects.HasReferences(v.Type()) {
			return slot{adjointSlot, i, v.Type()}, true
		}
	}
	// Of several results of one type, the seeds come in order unless their names say otherwise.
	free := func(i int) bool {
		return leadsToFloats(results[i].Type()) && alike(p.Type(), results[i].Type()) && !slices.Contains(b.slots, slot{seedSlot, i, results[i].Type()})
	}
	if i := slices.IndexFunc(results, func(r *types.Var) bool { return isAdjointName(p.Name(), r.Name()) }); i >= 0 && free(i) {
		return slot{seedSlot, i, results[i].Type()}, true
	}
	for i, r := range results {
		if name := strings.ToLower(p.Name()); free(i) && (strings.HasSuffix(name, "b") || strings.Contains(name, "seed") || strings.HasSuffix(name, "bar") || strings.HasSuffix(name, "adj") || strings.HasPrefix(name, "d")) {
			return slot{seedSlot, i, r.Type()}, true
		}
	}
	return slot{}, false
}

// inOrder returns the slots of an entry point: each input followed by its adjoint if it has one, and then the seeds.
func inOrder(primal *types.Func) (slots []slot) {
	for i, v := range sweep.Inputs(primal.Signature()) {
		if v != primal.Signature().Recv() {
			slots = append(slots, slot{valueSlot, i, v.Type()})
		}
		if leadsToFloats(v.Type()) {
			slots = append(slots, slot{adjointSlot, i, adjointType(v.Type())})
		}
	}
	for i, t := range typesOf(primal.Signature().Results()) {
		if leadsToFloats(t) {
			slots = append(slots, slot{seedSlot, i, t})
		}
	}
	return slots
}

func adjointType(t types.Type) types.Type {
	if byReference(t) {
		return t
	}
	return types.NewPointer(t)
}

// unserved returns the inputs that hold floats by value, and have no slot for their adjoint.
func (b *binding) unserved(inputs []*types.Var) (list []int) {
	for i, v := range inputs {
		if effects.HasFloats(v.Type()) && !slices.ContainsFunc(b.slots, func(s slot) bool { return s.kind == adjointSlot && s.index == i }) {
			list = append(list, i)
		}
	}
	return list
}

func (b *binding) namedResults(bwd *types.Func, inputs []*types.Var) (list []int) {
	for r := range bwd.Signature().Results().Variables() {
		if i := slices.IndexFunc(inputs, func(v *types.Var) bool { return isAdjointName(r.Name(), v.Name()) && alike(r.Type(), v.Type()) }); i >= 0 {
			list = append(list, i)
		}
	}
	return list
}
