package kind

import (
	"go/types"
	"slices"
)

// Substitute returns t with arguments in place of type parameters. It
// returns nil if one is in a function, an interface or an unnamed struct.
func Substitute(t types.Type, params []*types.TypeParam, args []types.Type) types.Type {
	if len(params) == 0 || !Generic(t) {
		return t
	}
	complete := true
	in := func(part types.Type) types.Type {
		result := Substitute(part, params, args)
		complete = complete && result != nil
		return result
	}
	var result types.Type
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		if i := slices.Index(params, t); i >= 0 {
			result = args[i]
		}
	case *types.Pointer:
		result = types.NewPointer(in(t.Elem()))
	case *types.Slice:
		result = types.NewSlice(in(t.Elem()))
	case *types.Array:
		result = types.NewArray(in(t.Elem()), t.Len())
	case *types.Map:
		result = types.NewMap(in(t.Key()), in(t.Elem()))
	case *types.Named:
		var list []types.Type
		for arg := range t.TypeArgs().Types() {
			list = append(list, in(arg))
		}
		if complete && list != nil {
			result, _ = types.Instantiate(nil, t.Origin(), list, false) // Without validation it does not fail.
		}
	}
	if !complete {
		return nil
	}
	return result
}

// ReceiverArguments returns the type arguments of a method's receiver.
func ReceiverArguments(t types.Type) []types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	return slices.Collect(types.Unalias(t).(*types.Named).TypeArgs().Types())
}
