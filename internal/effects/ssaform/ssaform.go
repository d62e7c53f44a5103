// Package ssaform answers small questions about functions, calls and values in SSA form.
package ssaform

import (
	"go/types"
	"iter"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// ObjectOf returns the declaration of a function, or nil if it is a literal.
func ObjectOf(fn *ssa.Function) *types.Func {
	obj, _ := fn.Object().(*types.Func)
	return obj
}

// PackageOf returns the package whose code a function is, or nil.
func PackageOf(fn *ssa.Function) *types.Package {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	if obj := fn.Object(); obj != nil {
		return obj.Pkg()
	}
	if fn.Pkg != nil {
		return fn.Pkg.Pkg
	}
	return nil
}

// IsWrapper reports whether fn only passes a call on, as for a method value or an embedded method.
func IsWrapper(fn *ssa.Function) bool {
	return fn.Synthetic != "" && fn.Origin() == nil && len(fn.Blocks) > 0
}

// Receivers returns 1 for a method, and 0 for any other function.
func Receivers(fn *ssa.Function) int { return len(fn.Params) - fn.Signature.Params().Len() }

// DisplayName returns the name by which messages speak of a function.
func DisplayName(fn *ssa.Function) string {
	if obj, ok := fn.Object().(*types.Func); ok {
		return Qualified(obj)
	}
	return fn.Name()
}

// Qualified returns the name of f, which may be nil, with that of its package.
func Qualified(f *types.Func) string {
	if f == nil {
		return ""
	} else if f.Pkg() == nil {
		return f.Name()
	}
	return f.Pkg().Name() + "." + sweep.Name(f)
}

// CallsIn yields the calls that a function makes, defers or starts.
func CallsIn(fn *ssa.Function) iter.Seq[ssa.CallInstruction] {
	return func(yield func(ssa.CallInstruction) bool) {
		for _, b := range fn.Blocks {
			for _, instr := range b.Instrs {
				if c, ok := instr.(ssa.CallInstruction); ok && !yield(c) {
					return
				}
			}
		}
	}
}

// InputsOf returns a call's receiver, if any, and its arguments.
func InputsOf(common *ssa.CallCommon) []ssa.Value {
	if common.IsInvoke() {
		return append([]ssa.Value{common.Value}, common.Args...)
	}
	return common.Args
}

// Unboxed returns what has just been put in an interface, or else the interface.
func Unboxed(v ssa.Value) ssa.Value {
	if m, ok := v.(*ssa.MakeInterface); ok {
		return m.X
	}
	return v
}

// ElementsOf returns the arguments that a variadic call has packed in a slice, or nil if it was given the slice.
func ElementsOf(packed ssa.Value) (elements []ssa.Value) {
	s, _ := packed.(*ssa.Slice)
	if s == nil {
		return nil
	}
	array, _ := s.X.(*ssa.Alloc)
	if array == nil || array.Comment != "varargs" {
		return nil
	}
	for _, user := range *array.Referrers() {
		if element, ok := user.(*ssa.IndexAddr); ok {
			for _, user := range *element.Referrers() {
				if store, ok := user.(*ssa.Store); ok {
					elements = append(elements, store.Val)
				}
			}
		}
	}
	return elements
}

// NamedFunction returns the function that a value is or is a closure of, or nil.
func NamedFunction(v ssa.Value) *ssa.Function {
	if m, ok := v.(*ssa.MakeClosure); ok {
		v = m.Fn
	}
	fn, _ := v.(*ssa.Function)
	return fn
}

// IsPassedOn reports whether an address is used other than to load, to store, or to find a part.
func IsPassedOn(address ssa.Value) bool {
	return slices.ContainsFunc(*address.Referrers(), func(user ssa.Instruction) bool {
		switch user := user.(type) {
		case *ssa.UnOp, *ssa.DebugRef, *ssa.FieldAddr, *ssa.IndexAddr:
			return false
		case *ssa.Store:
			return user.Val == address
		}
		return true
	})
}

// OnlyNumbers reports whether an unsafe.Pointer is only made an integer, as for a hash, in a function that makes none from one.
func OnlyNumbers(pointer *ssa.Convert) bool {
	integer := func(v ssa.Value) bool {
		b, ok := v.Type().Underlying().(*types.Basic)
		return ok && b.Info()&types.IsInteger != 0
	}
	for _, b := range pointer.Parent().Blocks {
		for _, instr := range b.Instrs {
			if c, ok := instr.(*ssa.Convert); ok && integer(c.X) && c.Type().Underlying() == types.Typ[types.UnsafePointer] {
				return false
			}
		}
	}
	return !slices.ContainsFunc(*pointer.Referrers(), func(user ssa.Instruction) bool {
		_, debug := user.(*ssa.DebugRef)
		c, converts := user.(*ssa.Convert)
		return !debug && (!converts || !integer(c))
	})
}
