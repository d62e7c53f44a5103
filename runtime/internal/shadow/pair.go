package shadow

import (
	"reflect"
	"unsafe"
)

// A Pair is some consecutive variables with floats in them, and the adjoints that a caller has passed for them.
type Pair struct {
	Primal, Adjoint unsafe.Pointer
	N               int
	Type            reflect.Type
	Layout          *Layout
}

// A Pairer walks values and their adjoints side by side.
type Pairer struct {
	// Skips, if set, says which types of variable not to enter. A tape is never entered.
	Skips func(reflect.Type) bool
	Found []Pair
	// Uneven has the lengths of the first slice that differs from its adjoint, and of that adjoint.
	Uneven *[2]int

	seen map[Pair]bool
}

// Add finds the pairs that a value and its adjoint, of the same type, refer to.
func (p *Pairer) Add(x, xb reflect.Value) {
	p.references(x, xb)
	clear(p.seen)
}

// AddFloat64s is Add for slices of one length, which is not zero.
func (p *Pairer) AddFloat64s(x, xb []float64) {
	p.Found = append(p.Found, Pair{unsafe.Pointer(&x[0]), unsafe.Pointer(&xb[0]), len(x), reflect.TypeFor[float64](), Float64})
}

func (p *Pairer) references(x, xb reflect.Value) {
	switch x.Kind() {
	case reflect.Pointer:
		if !x.IsNil() && !xb.IsNil() && !IsTape(x.Type()) && p.variables(x, xb, 1) {
			p.references(x.Elem(), xb.Elem())
		}
	case reflect.Slice:
		switch elem := x.Type().Elem(); {
		case xb.IsNil() || Flat(elem) && !LayoutOf(elem).HasFloats():
		case x.Len() != xb.Len() && p.Uneven == nil:
			p.Uneven = &[2]int{x.Len(), xb.Len()}
		case x.Len() == xb.Len() && x.Len() > 0 && p.variables(x, xb, x.Len()):
			p.elements(x, xb)
		}
	case reflect.Array:
		p.elements(x, xb)
	case reflect.Struct:
		for i := range x.NumField() {
			p.references(x.Field(i), xb.Field(i))
		}
	case reflect.Interface:
		if !x.IsNil() && !xb.IsNil() && x.Elem().Type() == xb.Elem().Type() {
			p.references(x.Elem(), xb.Elem())
		}
	default:
	}
}

func (p *Pairer) elements(x, xb reflect.Value) {
	for i := 0; i < x.Len() && !Flat(x.Type().Elem()); i++ {
		p.references(x.Index(i), xb.Index(i))
	}
}

// variables notes what a pointer or slice refers to, and reports whether to look inside.
func (p *Pairer) variables(x, xb reflect.Value, n int) bool {
	pair := Pair{Adjoint: xb.UnsafePointer(), N: n, Type: x.Type().Elem()}
	// A copy of a struct shares the slices that its user did not replace. Those have no adjoint.
	if x.UnsafePointer() == pair.Adjoint || p.seen[pair] || p.Skips != nil && p.Skips(pair.Type) {
		return false
	}
	if p.seen == nil {
		p.seen = map[Pair]bool{}
	}
	p.seen[pair] = true
	if pair.Primal, pair.Layout = x.UnsafePointer(), LayoutOf(pair.Type); pair.Layout.HasFloats() {
		p.Found = append(p.Found, pair)
	}
	return true
}
