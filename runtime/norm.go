package ad

import (
	"math"
	"reflect"
	"unsafe"
)

// norm returns the 2-norm of the floats in the places that adjoint lists.
func norm(site *Site, adjoint func(*Memory)) float64 {
	scaled := func(scale float64) (sum float64) {
		floats{
			site:    site,
			doubles: func(u []float64) { sum += squares(u, scale) },
			singles: func(u []float32) { sum += squares(u, scale) },
		}.visit(adjoint)
		return sum
	}
	// Squares that are out of range are summed again, nearer to 1.
	sum, scale := scaled(1), 1.0
	if sum < 0x1p-800 {
		scale = 0x1p600
	} else if math.IsInf(sum, 0) {
		scale = 0x1p-600
	}
	if scale != 1 {
		sum = scaled(scale)
	}
	return math.Sqrt(sum) / scale
}

func squares[F float32 | float64](u []F, scale float64) (sum float64) {
	for _, x := range u {
		y := float64(x) * scale
		sum += y * y
	}
	return sum
}

// zero clears the floats in the places that adjoint lists.
func zero(site *Site, adjoint func(*Memory)) {
	floats{site, func(u []float64) { clear(u) }, func(u []float32) { clear(u) }}.visit(adjoint)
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
