package ad

import (
	"math"
	"reflect"
	"unsafe"
)

// An update measures what a repeat of the backward sweep has left in the adjoint
// of a loop's state, which is the next term of a series and so shrinks to zero.
//
// The exception is an entry that the iteration never writes, such as a fixed
// boundary value in the array of unknowns. Its adjoint gathers the whole series
// and settles at the sum. Of such an entry the update is its change.
type update struct {
	site             *Site
	adjoint          func(*Memory)
	previous, values []float64
}

// settled is the relative change below which an entry is taken to be such a sum.
const settled = 1e-6

// norm returns the 2-norm of the update since the last call.
func (u *update) norm() float64 {
	u.previous, u.values = u.values, u.previous[:0]
	floats{
		site:    u.site,
		doubles: func(x []float64) { u.values = append(u.values, x...) },
		singles: func(x []float32) {
			for _, v := range x {
				u.values = append(u.values, float64(v))
			}
		},
	}.visit(u.adjoint)
	if len(u.previous) != len(u.values) {
		u.previous = make([]float64, len(u.values))
	}

	// The squares are summed near 1, where they cannot be out of range.
	var largest, moved, sizes, motions float64
	for i, v := range u.values {
		largest, moved = max(largest, math.Abs(v)), max(moved, motion(v, u.previous[i]))
	}
	if largest == 0 || moved == 0 || math.IsInf(largest, 0) {
		return min(largest, moved)
	}
	for i, v := range u.values {
		size, change := v/largest, motion(v, u.previous[i])/moved
		sizes, motions = sizes+size*size, motions+change*change
	}
	if math.IsInf(moved, 0) {
		motions = 1
	}
	return min(largest*math.Sqrt(sizes), moved*math.Sqrt(motions))
}

// motion is never less than the change, so terms that happen to be equal do not pass for sums while others move.
func motion(value, previous float64) float64 {
	change, size := math.Abs(value-previous), math.Abs(value)
	if change < settled*size || change > size {
		return change
	}
	return size
}

// drop zeroes the entries that are within the last norm, since the loop's result does not depend on where it starts.
func (u *update) drop(norm float64) {
	floats{u.site, func(x []float64) { zeroUpTo(x, norm) }, func(x []float32) { zeroUpTo(x, norm) }}.visit(u.adjoint)
}

func zeroUpTo[F float32 | float64](x []F, limit float64) {
	for i := range x {
		if math.Abs(float64(x[i])) <= limit {
			x[i] = 0
		}
	}
}

// floats visits the floating-point numbers in some places, without following references.
type floats struct {
	site    *Site
	doubles func([]float64)
	singles func([]float32)
}

func (f floats) visit(places func(*Memory)) {
	listed, found := false, false
	places(&Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) {
		listed, found = true, f.variables(p, n, elem) || found
	}})
	// An adjoint that is out of sight would seem to have converged at once.
	if listed && !found {
		fail(f.site, "the adjoint of this loop's state holds no floating-point number")
	}
}

// variables visits n variables of type t, and reports whether they hold any float.
func (f floats) variables(p unsafe.Pointer, n int, t reflect.Type) (found bool) {
	switch t.Kind() {
	case reflect.Float64, reflect.Complex128:
		f.doubles(unsafe.Slice((*float64)(p), n*int(t.Size()/8)))
		return true
	case reflect.Float32, reflect.Complex64:
		f.singles(unsafe.Slice((*float32)(p), n*int(t.Size()/4)))
		return true
	case reflect.Array:
		return f.variables(p, n*t.Len(), t.Elem())
	case reflect.Struct:
		for j := range t.NumField() {
			field := t.Field(j)
			for i := range uintptr(n) {
				found = f.variables(unsafe.Add(p, i*t.Size()+field.Offset), 1, field.Type) || found
			}
		}
	case reflect.Map:
		fail(f.site, "the adjoint of this loop's state is in a map, where it cannot be measured\n    keep the state in slices, arrays or structs")
	default:
	}
	return found
}
