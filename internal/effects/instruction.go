package effects

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/source/sweep"
)

// instruction adds one SSA instruction to the graph.
func (b *builder) instruction(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		b.allocate(b.pointee(i.(ssa.Value)), elem(i.(ssa.Value).Type()))
	case *ssa.Store:
		b.store(i)
	case *ssa.UnOp:
		b.unary(i)
	case *ssa.FieldAddr:
		b.pointee(i.X).label(elem(i.X.Type()))
		unify(b.pointee(i), b.pointee(i.X).follow(fieldName(elem(i.X.Type()), i.Field)))
	case *ssa.Field:
		b.same(i, b.value(i.X).follow(fieldName(i.X.Type(), i.Field)))
	case *ssa.Slice:
		b.same(i, b.value(i.X))
		if mayExtend(i) {
			b.touch(b.pointee(i), spare)
		}
	case *ssa.Phi:
		for _, e := range i.Edges {
			b.same(i, b.value(e))
		}
	case *ssa.Extract:
		b.same(i, b.value(i.Tuple).follow(index(i.Index)))
	case *ssa.Return:
		for k, r := range i.Results {
			b.same(r, b.result.follow(index(k)))
		}
	case ssa.CallInstruction:
		b.call(i)
	default:
		b.conversion(instr)
		b.container(instr)
	}
}

// allocate notes a new variable of type t, or with nil a new map.
func (b *builder) allocate(c *cell, t types.Type) {
	if b.touch(c, fresh); t != nil && HasFloats(t) {
		leaves(c, t, func(leaf *cell, t types.Type) { leaf.set(when(HasFloats(t), float)) })
	}
}

func fieldName(t types.Type, i int) string { return Core(t).(*types.Struct).Field(i).Name() }

func (b *builder) store(i *ssa.Store) {
	how := written | computed
	if c, ok := i.Val.(*ssa.Call); ok && tapeOp(c.Common().StaticCallee()) == sweep.Backward {
		how = written | popped
	}
	if b.tracing || !initializes(i) {
		b.access(b.pointee(i.Addr), i.Val.Type(), how)
	}
	link(b.pointee(i.Addr), b.value(i.Val), i.Val.Type())
}

// initializes reports whether a store gives its one value to a variable that has an address only because closures read it.
func initializes(store *ssa.Store) bool {
	v, _ := store.Addr.(*ssa.Alloc)
	if v == nil || !v.Heap || v.Block() != store.Block() {
		return false
	}
	captures := func(instr ssa.Instruction) bool {
		closure, ok := instr.(*ssa.MakeClosure)
		return ok && slices.Contains(closure.Bindings, ssa.Value(v))
	}
	// A closure that is made before the store may also run before it.
	before := v.Block().Instrs[:slices.Index(v.Block().Instrs, ssa.Instruction(store))]
	return slices.ContainsFunc(*v.Referrers(), captures) && !slices.ContainsFunc(before, captures) && onlyLoaded(v, store)
}

// onlyLoaded reports whether an address is only loaded from, apart from one instruction.
func onlyLoaded(address ssa.Value, but ssa.Instruction) bool {
	return !slices.ContainsFunc(*address.Referrers(), func(user ssa.Instruction) bool {
		switch user := user.(type) {
		case *ssa.UnOp, *ssa.DebugRef:
			return false
		case *ssa.FieldAddr:
			return !onlyLoaded(user, nil)
		case *ssa.MakeClosure:
			return !onlyLoaded(user.Fn.(*ssa.Function).FreeVars[slices.Index(user.Bindings, address)], nil)
		}
		return user != but
	})
}

func (b *builder) unary(i *ssa.UnOp) {
	switch i.Op {
	case token.MUL:
		b.access(b.pointee(i.X), i.Type(), read)
		link(b.pointee(i.X), b.value(i), i.Type())
	case token.ARROW:
		b.obstruct("it receives from a channel")
		unify(b.first(i), b.pointee(i.X).follow(mapValue))
	}
}

// conversion handles the instructions that give a reference another type.
func (b *builder) conversion(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.IndexAddr, *ssa.Index, *ssa.ChangeType, *ssa.SliceToArrayPointer, *ssa.MultiConvert:
		b.same(i.(ssa.Value), b.value(*i.Operands(nil)[0]))
	case *ssa.Convert:
		if u, ok := i.Type().Underlying().(*types.Basic); ok && u.Kind() == types.UnsafePointer {
			b.obstruct("it uses package unsafe")
			b.reachable(b.value(i.X), i.X.Type(), read|written|computed)
		} else {
			b.reachable(b.value(i.X), i.X.Type(), read)
		}
		b.same(i, b.value(i.X))
	case *ssa.MakeInterface:
		if HasReferences(i.Type()) {
			b.same(i.X, box(b.value(i), i.X.Type()))
			if held := box(b.value(i), i.X.Type()); HasFloats(i.X.Type()) && b.tracing {
				b.touch(b.pointee(i), sealed)
			} else if HasFloats(i.X.Type()) && b.byDiff {
				b.allocate(held, i.X.Type())
			}
		} else {
			link(b.value(i.X), b.inError(i.X.Type()), i.X.Type())
		}
	case *ssa.ChangeInterface:
		b.changeInterface(b.value(i), i.Type(), i.X)
	case *ssa.TypeAssert:
		switch {
		case types.IsInterface(i.AssertedType):
			b.changeInterface(b.first(i), i.AssertedType, i.X)
		case types.Identical(i.X.Type(), errorType):
			b.takeFromError(b.first(i), i.AssertedType)
		default:
			unify(b.first(i), box(b.value(i.X), i.AssertedType))
		}
	case *ssa.MakeClosure:
		b.touch(b.pointee(i), sealed)
		b.pointee(i).follow(originName(i.Fn.(*ssa.Function))).set(cmp.Or(when(isListed(i), listed), unlisted))
		for k, v := range i.Bindings {
			b.same(v, b.pointee(i).follow(capturedName(i.Fn.(*ssa.Function), k)))
		}
	}
}

// changeInterface gives a variable the value in another interface.
func (b *builder) changeInterface(to *cell, t types.Type, from ssa.Value) {
	switch {
	case types.Identical(from.Type(), errorType):
		b.takeFromError(to, t)
	case types.Identical(t, errorType):
		b.takeFromError(b.value(from), from.Type()) // It makes no difference which way a reference goes.
	default:
		unify(to, b.value(from))
	}
}

// box returns the cell for an interface's value when that has type t.
func box(iface *cell, t types.Type) *cell {
	t = types.Unalias(t)
	if p, ok := t.(*types.Pointer); ok {
		t = types.NewPointer(types.Unalias(p.Elem()))
	}
	c := iface.follow(target).follow(boxed + t.String())
	c.typ = t
	return c
}

// container handles maps and channels.
func (b *builder) container(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Lookup:
		b.touch(b.pointee(i.X), read)
		unify(b.first(i), b.pointee(i.X).follow(mapValue))
	case *ssa.MapUpdate:
		b.touch(b.pointee(i.Map), written|computed)
		b.same(i.Key, b.pointee(i.Map).follow(mapKey))
		b.same(i.Value, b.pointee(i.Map).follow(mapValue))
	case *ssa.Next:
		if !i.IsString {
			b.obstruct("it ranges over a map, whose order changes from run to run")
			entries := b.pointee(i.Iter.(*ssa.Range).X)
			b.touch(entries, read)
			unify(b.value(i).follow(index(1)), entries.follow(mapKey))
			unify(b.value(i).follow(index(2)), entries.follow(mapValue))
		}
	case *ssa.Send:
		b.obstruct("it sends on a channel")
		b.same(i.X, b.pointee(i.Chan).follow(mapValue))
	case *ssa.Select:
		b.obstruct("it selects on channels")
		received := 2
		for _, s := range i.States {
			if carried := b.pointee(s.Chan).follow(mapValue); s.Send != nil {
				b.same(s.Send, carried)
			} else {
				unify(b.value(i).follow(index(received)), carried)
				received++
			}
		}
	}
}

// mayExtend reports whether a slice expression may reach past its operand's length.
func mayExtend(s *ssa.Slice) bool {
	_, slice := Core(s.X.Type()).(*types.Slice)
	return slice && s.High != nil && !withinLength(s.High, s.X)
}

func withinLength(bound, s ssa.Value) bool {
	switch v := bound.(type) {
	case *ssa.Const:
		return v.Int64() == 0
	case *ssa.Call:
		builtin, ok := v.Call.Value.(*ssa.Builtin)
		for _, arg := range v.Call.Args {
			if ok && (builtin.Name() == "len" && arg == s || builtin.Name() == "min" && withinLength(arg, s)) {
				return true
			}
		}
	case *ssa.BinOp:
		k, constant := v.Y.(*ssa.Const)
		return constant && k.Int64() >= 0 && (v.Op == token.SUB || v.Op == token.QUO || v.Op == token.SHR) && withinLength(v.X, s)
	}
	return false
}
