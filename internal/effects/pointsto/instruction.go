package pointsto

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// instruction adds one SSA instruction to the graph.
func (b *builder) instruction(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		b.allocate(b.Pointee(i.(ssa.Value)), shape.Elem(i.(ssa.Value).Type()))
	case *ssa.Store:
		b.store(i)
	case *ssa.UnOp:
		b.unary(i)
	case *ssa.FieldAddr:
		b.Pointee(i.X).label(shape.Elem(i.X.Type()))
		unify(b.Pointee(i), b.Pointee(i.X).Follow(shape.FieldName(shape.Elem(i.X.Type()), i.Field)))
	case *ssa.Field:
		b.equate(i, b.Value(i.X).Follow(shape.FieldName(i.X.Type(), i.Field)))
	case *ssa.Slice:
		b.equate(i, b.Value(i.X))
		if mayExtend(i) {
			b.touch(b.Pointee(i), Capacity)
		}
	case *ssa.Phi:
		for _, e := range i.Edges {
			b.equate(i, b.Value(e))
		}
	case *ssa.Extract:
		b.equate(i, b.Value(i.Tuple).Follow(Index(i.Index)))
	case *ssa.Return:
		for k, r := range i.Results {
			b.equate(r, b.Result.Follow(Index(k)))
		}
	case ssa.CallInstruction:
		b.call(i)
	default:
		b.conversion(instr)
		b.container(instr)
	}
}

// allocate notes a new variable of type t, or with nil a new map.
func (b *builder) allocate(c *Cell, t types.Type) {
	if b.touch(c, Fresh); t != nil && shape.HasFloats(t) {
		Leaves(c, t, func(leaf *Cell, t types.Type) { leaf.Set(When(shape.HasFloats(t), Float)) })
	}
}

func (b *builder) store(i *ssa.Store) {
	how := Written | computed
	if c, ok := i.Val.(*ssa.Call); ok && tapeOp(c.Common().StaticCallee()) == sweep.Backward {
		how = Written | Popped
	}
	if b.tracing || !initializes(i) {
		b.access(b.Pointee(i.Addr), i.Val.Type(), how)
	}
	link(b.Pointee(i.Addr), b.Value(i.Val), i.Val.Type())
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
		b.access(b.Pointee(i.X), i.Type(), Read)
		link(b.Pointee(i.X), b.Value(i), i.Type())
	case token.ARROW:
		b.obstruct("it receives from a channel")
		b.touch(b.Pointee(i.X), Awaited)
		unify(b.firstResult(i), b.Pointee(i.X).Follow(MapValue))
	}
}

// conversion handles the instructions that give a reference another type.
func (b *builder) conversion(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.IndexAddr, *ssa.Index, *ssa.ChangeType, *ssa.SliceToArrayPointer, *ssa.MultiConvert:
		b.equate(i.(ssa.Value), b.Value(*i.Operands(nil)[0]))
	case *ssa.Convert:
		if u, ok := i.Type().Underlying().(*types.Basic); ok && u.Kind() == types.UnsafePointer {
			if b.obstruct("it uses package unsafe"); ssaform.OnlyNumbers(i) {
				return
			}
			b.reachable(b.Value(i.X), i.X.Type(), Read|Written|computed)
		} else {
			b.reachable(b.Value(i.X), i.X.Type(), Read)
		}
		b.equate(i, b.Value(i.X))
	case *ssa.MakeInterface:
		if shape.HasReferences(i.Type()) {
			b.equate(i.X, b.box(b.Value(i), i.X.Type()))
			if held := b.box(b.Value(i), i.X.Type()); shape.HasFloats(i.X.Type()) && b.tracing {
				b.touch(b.Pointee(i), Implicit)
			} else if shape.HasFloats(i.X.Type()) && b.Generated {
				b.allocate(held, i.X.Type())
			}
		} else {
			link(b.Value(i.X), b.inError(i.X.Type()), i.X.Type())
		}
	case *ssa.ChangeInterface:
		b.changeInterface(b.Value(i), i.Type(), i.X)
	case *ssa.TypeAssert:
		switch {
		case types.IsInterface(i.AssertedType):
			b.changeInterface(b.firstResult(i), i.AssertedType, i.X)
		case types.Identical(i.X.Type(), shape.ErrorType):
			b.takeFromError(b.firstResult(i), i.AssertedType)
		default:
			unify(b.firstResult(i), b.box(b.Value(i.X), i.AssertedType))
		}
	case *ssa.MakeClosure:
		b.touch(b.Pointee(i), Implicit)
		b.Pointee(i).Follow(originName(i.Fn.(*ssa.Function))).Set(cmp.Or(When(isRegistered(i), Registered), Unregistered))
		for k, v := range i.Bindings {
			b.equate(v, b.Pointee(i).Follow(capturedName(i.Fn.(*ssa.Function), k)))
		}
	}
}

// changeInterface gives a variable the value in another interface.
func (b *builder) changeInterface(to *Cell, t types.Type, from ssa.Value) {
	switch {
	case types.Identical(from.Type(), shape.ErrorType):
		b.takeFromError(to, t)
	case types.Identical(t, shape.ErrorType):
		b.takeFromError(b.Value(from), from.Type()) // It makes no difference which way a reference goes.
	default:
		unify(to, b.Value(from))
	}
}

// box returns the cell for an interface's value when that has type t.
func (prog *Program) box(iface *Cell, t types.Type) *Cell {
	t = types.Unalias(t)
	if p, ok := t.(*types.Pointer); ok {
		t = types.NewPointer(types.Unalias(p.Elem()))
	}
	c := iface.Follow(Target).Follow(boxed + prog.TypeName(t))
	c.typ = t
	return c
}

// container handles maps and channels.
func (b *builder) container(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Lookup:
		b.touch(b.Pointee(i.X), Read)
		unify(b.firstResult(i), b.Pointee(i.X).Follow(MapValue))
	case *ssa.MapUpdate:
		b.touch(b.Pointee(i.Map), Written|computed)
		b.equate(i.Key, b.Pointee(i.Map).Follow(MapKey))
		b.equate(i.Value, b.Pointee(i.Map).Follow(MapValue))
	case *ssa.Next:
		if !i.IsString {
			b.obstruct("it ranges over a map, whose order changes from run to run")
			entries := b.Pointee(i.Iter.(*ssa.Range).X)
			b.touch(entries, Read)
			unify(b.Value(i).Follow(Index(1)), entries.Follow(MapKey))
			unify(b.Value(i).Follow(Index(2)), entries.Follow(MapValue))
		}
	case *ssa.Send:
		b.obstruct("it sends on a channel")
		b.touch(b.Pointee(i.Chan), Sent)
		b.equate(i.X, b.Pointee(i.Chan).Follow(MapValue))
	case *ssa.Select:
		b.obstruct("it selects on channels")
		received := 2
		for _, s := range i.States {
			if carried := b.Pointee(s.Chan).Follow(MapValue); s.Send != nil {
				b.touch(b.Pointee(s.Chan), Sent)
				b.equate(s.Send, carried)
			} else {
				b.touch(b.Pointee(s.Chan), Awaited)
				unify(b.Value(i).Follow(Index(received)), carried)
				received++
			}
		}
	}
}

// mayExtend reports whether a slice expression may reach past its operand's length.
func mayExtend(s *ssa.Slice) bool {
	_, slice := shape.Core(s.X.Type()).(*types.Slice)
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
