package pointsto

import (
	"go/constant"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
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

func (b *builder) runtime(f *types.Func, common *ssa.CallCommon, c *Call) {
	last := len(common.Args) - 1
	switch f.Name() {
	case "PushFloat64s":
		b.touch(b.Pointee(common.Args[last]), Read)
	case "Axpy", "Dot":
		for _, arg := range common.Args {
			if _, isSlice := arg.Type().Underlying().(*types.Slice); isSlice {
				b.touch(b.Pointee(arg), Read)
			}
		}
	case "PopFloat64s":
		b.touch(b.Pointee(common.Args[last]), Written|Popped)
	case "Push":
		if !b.Generated {
			b.reachable(b.Value(common.Args[last]), common.Args[last].Type(), Taped)
		}
	case "SavePlaces", "SavePlacesLater", "Stash", "StashLater": // The last two are their names in earlier releases.
		if list := b.functionOf(common.Args[last]); list != nil {
			b.callBack(c, callback{list, b.closure(b.Value(common.Args[last]), list)})
		}
	case "Hold", "HoldSlice":
		b.access(b.Pointee(common.Args[1]), shape.Elem(common.Args[1].Type()), Read)
	case "HoldMap":
		b.touch(b.Pointee(common.Args[1]), Read)
	case "HoldDeep", "HoldDeepChecked":
		b.holdDeep(common.Args[1], common.Args[2])
	case "PushSlice":
		b.access(b.Pointee(common.Args[last]), shape.Elem(common.Args[last].Type()), Read)
	case "Spare", "Copied", "Window", "Field", "FieldAt":
		b.part(common, c.Result.Follow(Index(0)))
	case "Unbox":
		t := shape.Elem(common.Signature().Results().At(0).Type())
		link(b.box(b.Value(common.Args[0]), t), c.Result.Follow(Index(0)).Follow(Target), t)
	case "Closure":
		// The closure and its forward sweep are one function value, with the variables of both.
		unify(b.Pointee(common.Args[1]), b.Pointee(callgraph.SweepArgument(common)))
	case "UsesEntry":
		b.Pointee(common.Args[0]).Set(Addressed)
		Leaves(b.Value(common.Args[1]), common.Args[1].Type(), func(leaf *Cell, t types.Type) {
			if shape.HasReferences(t) {
				leaf.Follow(Target).Reach(map[*Cell]bool{}, func(c *Cell) { c.Set(Addressed) })
			}
		})
	case "Pop":
		b.reachable(c.Result.Follow(Index(0)), common.Signature().Results().At(0).Type(), fromTape)
	default:
		if f.Signature().Recv() == nil { // A tape has a Close too.
			b.synchronization(f.Name(), common, c)
		}
	}
}

// holdDeep reads what a root leads to through the fields that a call of HoldDeep names.
func (b *builder) holdDeep(root, names ssa.Value) {
	var fields []string
	for _, name := range ssaform.ElementsOf(names) {
		if k, ok := name.(*ssa.Const); ok {
			fields = append(fields, constant.StringVal(k.Value))
		}
	}
	root = ssaform.Unboxed(root)
	w := b.typeWalk(Read)
	w.enters = func(field string) bool { return slices.Contains(fields, field) || slices.Contains(fields, "*") }
	w.value(b.Value(root), root.Type())
}

// isRegistered reports whether the runtime is told of a new closure's variables, so that snapshots can reach them.
func isRegistered(closure *ssa.MakeClosure) bool {
	users := slices.Clone(*closure.Referrers())
	for i := 0; i < len(users); i++ {
		switch user := users[i].(type) {
		case *ssa.MakeInterface, *ssa.ChangeType:
			users = append(users, *user.(ssa.Value).Referrers()...)
		case *ssa.Store: // Another closure captures its variable.
			if variable, ok := user.Addr.(*ssa.Alloc); ok {
				for _, other := range *variable.Referrers() {
					if load, ok := other.(*ssa.UnOp); ok && origin(load) == closure && !slices.Contains(users, other) {
						users = append(users, load)
					}
				}
			}
		case *ssa.UnOp:
			users = append(users, *user.Referrers()...)
		case *ssa.Call:
			name := callgraph.RuntimeFunction(user.Common())
			if name != "Captures" && name != "Closure" {
				continue
			}
			switch owner, _ := origin(user.Call.Args[1]).(*ssa.MakeClosure); {
			case owner == closure && name == "Captures":
				return true
			case owner != closure && name == "Closure": // It is a sweep of another closure, and has that one's variables.
				return owner != nil && isRegistered(owner)
			}
		}
	}
	return false
}

// origin looks through a change of type, and through a load of what generated code has just stored in a variable.
func origin(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.ChangeType:
		return origin(v.X)
	case *ssa.UnOp:
		instrs := v.Block().Instrs
		for _, before := range slices.Backward(instrs[:slices.Index(instrs, ssa.Instruction(v))]) {
			if store, ok := before.(*ssa.Store); ok && store.Addr == v.X {
				return origin(store.Val)
			} else if call, ok := before.(*ssa.Call); ok && callgraph.RuntimeFunction(call.Common()) == "" {
				break
			}
		}
	}
	return v
}

// part is for the runtime's functions that return part of their first argument.
func (b *builder) part(common *ssa.CallCommon, result *Cell) {
	c := b.Pointee(common.Args[0])
	if i, ok := callgraph.HiddenField(common); ok {
		c = c.Follow(shape.FieldName(shape.Elem(common.Args[0].Type()), i))
	}
	unify(result.Follow(Target), c)
}
