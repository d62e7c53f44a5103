package pointsto

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// A Flow says that a cell's value depends on another's.
type Flow struct{ From, To *Cell }

// Encoded is a package-level variable that stands for every number that has been
// turned into bits or text. It lets a value that is turned back be seen to depend on it.
const Encoded = "$encoded"

// Messages is a package-level variable that stands for every number that is on its way to or from another process.
const Messages = "$messages"

// copied records that a value of type t is copied.
func (b *builder) copied(from, to *Cell, t types.Type) {
	if !shape.HasFloats(t) {
		return
	}
	switch u := shape.Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if shape.HasFloats(f.Type()) {
				b.copied(from.Follow(f.Name()), to.Follow(f.Name()), f.Type())
			}
		}
	case *types.Array:
		b.copied(from, to, u.Elem())
	default:
		from.Set(Float)
		to.Set(Float)
		b.Flows = append(b.Flows, Flow{from, to})
	}
}

func (b *builder) computed(v ssa.Value, operands ...ssa.Value) {
	for _, operand := range operands {
		if shape.HasFloats(operand.Type()) {
			b.copied(b.Value(operand), b.Value(v), v.Type())
		}
	}
}

func (b *builder) traceInstruction(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.Slice:
		b.Pointee(i).Set(When(i.Low != nil || i.Max != nil, Divided))
	case *ssa.IndexAddr, *ssa.FieldAddr:
		b.Pointee(i.(ssa.Value)).Set(When(ssaform.IsPassedOn(i.(ssa.Value)), Divided))
	case *ssa.BinOp:
		b.computed(i, i.X, i.Y)
	case *ssa.Convert, *ssa.MultiConvert, *ssa.ChangeType, *ssa.Index:
		b.computed(i.(ssa.Value), *i.Operands(nil)[0])
	case *ssa.Phi:
		b.computed(i, i.Edges...)
	case *ssa.UnOp:
		if i.Op == token.MUL {
			b.copied(b.Pointee(i.X), b.Value(i), i.Type())
		} else {
			b.computed(i, i.X)
		}
	case *ssa.Store:
		b.copied(b.Value(i.Val), b.Pointee(i.Addr), i.Val.Type())
	case *ssa.Field:
		b.copied(b.Value(i.X).Follow(shape.FieldName(i.X.Type(), i.Field)), b.Value(i), i.Type())
	case *ssa.Extract:
		b.copied(b.Value(i.Tuple).Follow(Index(i.Index)), b.Value(i), i.Type())
	case *ssa.Return:
		for k, r := range i.Results {
			b.copied(b.Value(r), b.Result.Follow(Index(k)), r.Type())
		}
	case *ssa.MakeInterface:
		if shape.HasReferences(i.Type()) {
			b.copied(b.Value(i.X), b.box(b.Value(i), i.X.Type()), i.X.Type())
		} else if shape.HasFloats(i.X.Type()) {
			b.copied(b.Value(i.X), b.inError(i.X.Type()), i.X.Type())
		}
	case *ssa.TypeAssert:
		b.copied(b.firstResult(i), b.firstResult(i), i.AssertedType)
	case *ssa.MapUpdate:
		b.copied(b.Value(i.Value), b.Pointee(i.Map).Follow(MapValue), i.Value.Type())
		b.copied(b.Value(i.Key), b.Pointee(i.Map).Follow(MapKey), i.Key.Type())
	case *ssa.Send:
		b.copied(b.Value(i.X), b.Pointee(i.Chan).Follow(MapValue), i.X.Type())
	case *ssa.Select:
		for _, s := range i.States {
			if s.Send != nil {
				b.copied(b.Value(s.Send), b.Pointee(s.Chan).Follow(MapValue), s.Send.Type())
			}
		}
	case *ssa.MakeClosure:
		for k, v := range i.Bindings {
			b.copied(b.Value(v), b.Pointee(i).Follow(capturedName(i.Fn.(*ssa.Function), k)), v.Type())
		}
	case ssa.CallInstruction:
		b.traceCall(i)
	}
}

func (b *builder) traceCall(instr ssa.CallInstruction) {
	common := instr.Common()
	builtin, ok := common.Value.(*ssa.Builtin)
	switch {
	case !ok:
		// The cells must exist before the caller's graph is copied.
		c := b.Calls[len(b.Calls)-1]
		for i := range common.Signature().Results().Len() {
			result := c.Result.Follow(Index(i))
			b.copied(result, result, common.Signature().Results().At(i).Type())
		}
		for _, arg := range common.Args {
			b.copied(b.Value(arg), b.Value(arg), arg.Type())
		}
		if c.Unseen && (b.Library.Encodes(common) || b.Library.Decodes(common)) {
			b.Component.Globals.Follow(Encoded).Set(Float)
		}
		if c.External != nil && c.External.Communicates {
			b.Component.Globals.Follow(Messages).Set(Float | Implicit)
		}
	case builtin.Name() == "append" || builtin.Name() == "copy":
		to := common.Args[0]
		if builtin.Name() == "append" {
			to = instr.Value()
		}
		if t := shape.Elem(to.Type()); t != nil {
			b.copied(b.Pointee(common.Args[1]), b.Pointee(to), t)
		}
	case instr.Value() != nil:
		b.computed(instr.Value(), common.Args...)
	}
}
