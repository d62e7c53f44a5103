// Package kind answers the differentiator's questions about types. A type parameter
// counts as the types that its constraint allows.
package kind

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/gosource"
	"github.com/adprof/adprof/internal/source/sweep"
)

// The types that generated code uses for its own bookkeeping.
var (
	Bool = types.Typ[types.Bool]
	Int  = types.Typ[types.Int]
	Any  = types.Universe.Lookup("any").Type()
)

// Is reports whether the core of t is a T, such as a *types.Slice.
func Is[T types.Type](t types.Type) bool {
	_, ok := effects.Core(t).(T)
	return ok
}

// terms returns what a type parameter may stand for, or else the underlying type.
func terms(t types.Type) []types.Type {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		return effects.Terms(param.Constraint())
	}
	return []types.Type{t.Underlying()}
}

// Has reports whether t is a basic type with any of the properties.
func Has(t types.Type, properties types.BasicInfo) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && b.Info()&properties != 0
}

// Number reports whether t is a number, whatever its type arguments.
func Number(t types.Type) bool {
	all := terms(t)
	return len(all) > 0 && !slices.ContainsFunc(all, func(term types.Type) bool { return !Has(term, types.IsNumeric) })
}

// Float reports whether t is a float, whatever its type arguments.
func Float(t types.Type) bool {
	return t != nil && Number(t) && !slices.ContainsFunc(terms(t), func(term types.Type) bool { return !Has(term, types.IsFloat) })
}

// MayBeInteger reports whether t is an integer for some type arguments.
func MayBeInteger(t types.Type) bool { return slices.ContainsFunc(terms(t), effects.IsInteger) }

// MayBeComplex reports whether t is a complex number for some type arguments.
func MayBeComplex(t types.Type) bool {
	return slices.ContainsFunc(terms(t), func(term types.Type) bool { return Has(term, types.IsComplex) })
}

// MayLackFloats reports whether it depends on type arguments if t holds floats.
func MayLackFloats(t types.Type) bool {
	if !Parameter(t) {
		return GenericLayout(t)
	}
	all := terms(t)
	return len(all) == 0 || slices.ContainsFunc(all, func(term types.Type) bool { return !effects.HasFloats(term) })
}

// Signed reports whether t is a signed integer.
func Signed(t types.Type) bool {
	return Has(effects.Core(t), types.IsInteger) && !Has(effects.Core(t), types.IsUnsigned)
}

// Parameter reports whether t is a type parameter.
func Parameter(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// Interface reports whether t, which may be nil, is an interface and not a type parameter.
func Interface(t types.Type) bool { return t != nil && !Parameter(t) && types.IsInterface(t) }

// Unsafe reports whether t is an unsafe.Pointer.
func Unsafe(t types.Type) bool { return t.Underlying() == types.Typ[types.UnsafePointer] }

// Reference reports whether t is a slice or a pointer. The adjoint of such a parameter has its type, and that of any other is a pointer.
func Reference(t types.Type) bool { return Is[*types.Slice](t) || Is[*types.Pointer](t) }

// Flat reports whether t is made of numbers and bools alone.
func Flat(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Array:
		return Flat(u.Elem())
	case *types.Struct:
		return !anyField(u, func(t types.Type) bool { return !Flat(t) })
	}
	return Has(t, types.IsBoolean) || Number(t)
}

func anyField(s *types.Struct, test func(types.Type) bool) bool {
	return slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return test(f.Type()) })
}

// FieldOf returns the i'th field of a struct.
func FieldOf(t types.Type, i int) *types.Var { return effects.Core(t).(*types.Struct).Field(i) }

// Generic reports whether t mentions a type parameter.
func Generic(t types.Type) (generic bool) {
	gosource.Parts(t, func(t types.Type) {
		_, param := t.(*types.TypeParam)
		generic = generic || param
	})
	return generic
}

// GenericLayout reports whether the layout of t depends on type arguments.
func GenericLayout(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Array:
		return GenericLayout(u.Elem())
	case *types.Struct:
		return anyField(u, GenericLayout)
	}
	return Parameter(t)
}

// LeadsToFloats reports whether a value of type t has floats in it, or behind its slices and pointers.
func LeadsToFloats(t types.Type) bool {
	seen := map[types.Type]bool{}
	var leads func(t types.Type) bool
	leads = func(t types.Type) bool {
		if seen[t] || sweep.IsTape(t) {
			return false
		}
		seen[t] = true
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			return anyField(u, leads)
		case *types.Map, *types.Chan:
			return false
		case interface{ Elem() types.Type }:
			return leads(u.Elem())
		}
		return effects.HasFloats(t)
	}
	return leads(t)
}

// Linked reports whether a value of type t leads to a list, a tree or a graph: to a type that leads to itself.
func Linked(t types.Type) bool {
	open := map[types.Type]bool{} // It has the types that have been met, and true for those on the present path.
	var loops func(t types.Type) bool
	loops = func(t types.Type) bool {
		if onPath, met := open[t]; met || sweep.IsTape(t) {
			return onPath
		}
		open[t] = true
		defer func() { open[t] = false }()
		switch u := effects.Core(t).(type) {
		case *types.Struct:
			return anyField(u, loops)
		case interface{ Elem() types.Type }:
			return loops(u.Elem())
		}
		return false
	}
	return loops(t)
}

// Alike compares types from two declarations, whose type parameters are different objects.
func Alike(a, b types.Type) bool { return types.Identical(a, b) || a.String() == b.String() }

// Of returns the types of a tuple.
func Of(tuple *types.Tuple) (list []types.Type) {
	for v := range tuple.Variables() {
		list = append(list, v.Type())
	}
	return list
}

// Signature returns the type of a function with unnamed parameters and results.
func Signature(params, results []types.Type, variadic bool) *types.Signature {
	tuple := func(list []types.Type) *types.Tuple {
		vars := make([]*types.Var, len(list))
		for i, t := range list {
			vars[i] = types.NewParam(0, nil, "", t)
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, tuple(params), tuple(results), variadic)
}

// Parameters returns the type parameters of a function, or of a method's receiver.
func Parameters(sig *types.Signature) []*types.TypeParam {
	return slices.AppendSeq(slices.Collect(sig.RecvTypeParams().TypeParams()), sig.TypeParams().TypeParams())
}

// Arguments returns type parameters as the arguments of an instance.
func Arguments(params []*types.TypeParam) (args []types.Type) {
	for _, p := range params {
		args = append(args, p)
	}
	return args
}

// WantsPointer reports whether a method's receiver is a pointer.
func WantsPointer(method *types.Func) bool {
	return Is[*types.Pointer](method.Signature().Recv().Type())
}

// Abstract reports whether f is a method of an interface, or of a type parameter.
func Abstract(f *types.Func) bool {
	recv := f.Signature().Recv()
	return recv != nil && types.IsInterface(recv.Type())
}

// PacksFloat32s reports whether t is more than one float, and may have any of 32 bits in it.
func PacksFloat32s(t types.Type) bool {
	var narrow func(types.Type) bool
	narrow = func(t types.Type) bool {
		switch u := t.Underlying().(type) {
		case *types.Array:
			return narrow(u.Elem())
		case *types.Struct:
			return anyField(u, narrow)
		case *types.Basic:
			return u.Kind() == types.Float32 || u.Kind() == types.Complex64
		}
		return Parameter(t) && (len(terms(t)) == 0 || slices.ContainsFunc(terms(t), narrow))
	}
	return !Float(t) && narrow(t)
}
