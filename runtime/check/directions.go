package check

import (
	"math"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/difference"
)

// A direction has a component for each input.
type direction []float64

// everything returns a random direction. An input moves in proportion to its size, so
// that it keeps its sign. One that is zero moves up, where a domain is likelier to go on.
func (p *point) everything() direction {
	v, seen := make(direction, len(p.x)), map[unsafe.Pointer]bool{}
	for i, x := range p.x {
		if seen[p.inputs[i].p] || !difference.Finite(x) {
			continue
		}
		if len(p.spans) > 1 { // Arguments may overlap.
			seen[p.inputs[i].p] = true
		}
		if v[i] = 0.5 + p.rng.Float64(); x != 0 {
			v[i] *= x * float64(1-2*p.rng.IntN(2))
		}
	}
	return v
}

// scale returns the size of the slope along a direction, as it would be if no terms cancelled by chance.
func (p *point) scale(v direction) (norm float64) {
	for i, component := range v {
		if term := component * p.slopes[i]; difference.Finite(term) {
			norm = math.Hypot(norm, term)
		}
	}
	return norm
}

// typical is scale, but never so small that errors count which are nothing beside the rest of the gradient.
func (p *point) typical(v direction) float64 { return max(p.scale(v), 1e-3*p.reference) }

// partition returns the parts of a direction that are not zero, given a number below n for each component.
func partition(v direction, n int, part func(i int) int) []direction {
	parts := make([]direction, n)
	for i, component := range v {
		if component == 0 {
			continue
		}
		k := part(i)
		if parts[k] == nil {
			parts[k] = make(direction, len(v))
		}
		parts[k][i] = component
	}
	return slices.DeleteFunc(parts, func(v direction) bool { return v == nil })
}

// groups splits a random direction, so that no inputs hide the others. The inputs that
// are zero have no scale in common with the rest, and those of little effect would drown.
func (p *point) groups() []direction {
	v := p.everything()
	return partition(v, 4, func(i int) int {
		switch {
		case !difference.Finite(p.slopes[i]):
			return 3
		case p.x[i] == 0:
			return 2
		case math.Abs(p.slopes[i]*v[i]) < 1e-4*p.reference:
			return 1
		}
		return 0
	})
}

// quarters splits a direction, so that a kink in one input leaves the others to be judged.
func quarters(v direction) []direction {
	total, count := 0, -1
	for _, component := range v {
		if component != 0 {
			total++
		}
	}
	return partition(v, 4, func(int) int { count++; return 4 * count / total })
}
