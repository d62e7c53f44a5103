package effects

import (
	"go/constant"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// This file has the effects of adprof's runtime, whose code is not analysed.

func tapeOp(fn *ssa.Function) sweep.Role {
	if fn != nil {
		if obj, ok := fn.Object().(*types.Func); ok {
			return sweep.TapeOp(obj)
		}
	}
	return sweep.Primal
}

func (b *builder) runtime(f *types.Func, common *ssa.CallCommon, c *call) {
	last := len(common.Args) - 1
	switch f.Name() {
	case "PushFloat64s":
		b.touch(b.pointee(common.Args[last]), read)
	case "PopFloat64s":
		b.touch(b.pointee(common.Args[last]), written|popped)
	case "Push":
		if !b.byDiff {
			b.reachable(b.value(common.Args[last]), common.Args[last].Type(), taped)
		}
	case "Stash", "StashLater":
		if list := b.functionOf(common.Args[last]); list != nil {
			b.callBack(c, callback{list, b.closure(b.value(common.Args[last]), list)})
		}
	case "Hold", "HoldSlice":
		b.access(b.pointee(common.Args[1]), elem(common.Args[1].Type()), read)
	case "HoldMap":
		b.touch(b.pointee(common.Args[1]), read)
	case "HoldDeep":
		b.holdDeep(common.Args[1], common.Args[2])
	case "PushSlice":
		b.access(b.pointee(common.Args[last]), elem(common.Args[last].Type()), read)
	case "Spare", "Copied", "Field":
		b.part(f.Name(), common.Args, c.result.follow(index(0)))
	case "Unbox":
		t := elem(common.Signature().Results().At(0).Type())
		link(box(b.value(common.Args[0]), t), c.result.follow(index(0)).follow(target), t)
	case "Closure":
		// The closure and its forward sweep are one function value, with the variables of both.
		unify(b.pointee(common.Args[1]), b.pointee(sweepArgument(common)))
	case "Pop":
		b.reachable(c.result.follow(index(0)), common.Signature().Results().At(0).Type(), fromTape)
	}
}

// holdDeep reads what a root leads to through the fields that a call of HoldDeep names.
func (b *builder) holdDeep(root, names ssa.Value) {
	var fields []string
	for _, name := range elementsOf(names) {
		if k, ok := name.(*ssa.Const); ok {
			fields = append(fields, constant.StringVal(k.Value))
		}
	}
	root = unboxed(root)
	w := b.typeWalk(read)
	w.enters = func(field string) bool { return slices.Contains(fields, field) || slices.Contains(fields, "*") }
	w.value(b.value(root), root.Type())
}

// unboxed returns what has just been put in an interface, or else the interface.
func unboxed(v ssa.Value) ssa.Value {
	if m, ok := v.(*ssa.MakeInterface); ok {
		return m.X
	}
	return v
}

// elementsOf returns the arguments that a variadic call has packed in a slice, or nil if it was given the slice.
func elementsOf(packed ssa.Value) (elements []ssa.Value) {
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

// isListed reports whether the runtime is told of a new closure's variables, so that snapshots can reach them.
func isListed(closure *ssa.MakeClosure) bool {
	users := slices.Clone(*closure.Referrers())
	for i := 0; i < len(users); i++ {
		switch user := users[i].(type) {
		case *ssa.MakeInterface, *ssa.ChangeType:
			users = append(users, *user.(ssa.Value).Referrers()...)
		case *ssa.Call:
			name := runtimeFunction(user.Common())
			if name != "Captures" && name != "Closure" {
				continue
			}
			switch owner, _ := origin(user.Call.Args[1]).(*ssa.MakeClosure); {
			case owner == closure && name == "Captures":
				return true
			case owner != closure && name == "Closure": // It is a sweep of another closure, and has that one's variables.
				return owner != nil && isListed(owner)
			}
		}
	}
	return false
}

func origin(v ssa.Value) ssa.Value {
	if c, ok := v.(*ssa.ChangeType); ok {
		return c.X
	}
	return v
}

// part is for the runtime's functions that return part of their first argument.
func (b *builder) part(name string, args []ssa.Value, result *cell) {
	c := b.pointee(args[0])
	if name == "Field" {
		c = c.follow(fieldName(elem(args[0].Type()), int(args[1].(*ssa.Const).Int64())))
	}
	unify(result.follow(target), c)
}
