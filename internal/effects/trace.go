package effects

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A trace is the flow of floating-point values within one function.
type trace struct{ flows []flow }

// A flow says that a cell's value depends on another's.
type flow struct{ from, to *cell }

// encoded is a package-level variable that stands for every number that has been
// turned into bits or text. It lets a value that is turned back be seen to depend on it.
const encoded = "$encoded"

// copied records that a value of type t is copied.
func (b *builder) copied(from, to *cell, t types.Type) {
	if !HasFloats(t) {
		return
	}
	switch u := Core(t).(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if HasFloats(f.Type()) {
				b.copied(from.follow(f.Name()), to.follow(f.Name()), f.Type())
			}
		}
	case *types.Array:
		b.copied(from, to, u.Elem())
	default:
		from.set(float)
		to.set(float)
		b.flows = append(b.flows, flow{from, to})
	}
}

func (b *builder) computed(v ssa.Value, operands ...ssa.Value) {
	for _, operand := range operands {
		if HasFloats(operand.Type()) {
			b.copied(b.value(operand), b.value(v), v.Type())
		}
	}
}

func (b *builder) traceInstruction(instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.BinOp:
		b.computed(i, i.X, i.Y)
	case *ssa.Convert, *ssa.MultiConvert, *ssa.ChangeType, *ssa.Index:
		b.computed(i.(ssa.Value), *i.Operands(nil)[0])
	case *ssa.Phi:
		b.computed(i, i.Edges...)
	case *ssa.UnOp:
		if i.Op == token.MUL {
			b.copied(b.pointee(i.X), b.value(i), i.Type())
		} else {
			b.computed(i, i.X)
		}
	case *ssa.Store:
		b.copied(b.value(i.Val), b.pointee(i.Addr), i.Val.Type())
	case *ssa.Field:
		b.copied(b.value(i.X).follow(fieldName(i.X.Type(), i.Field)), b.value(i), i.Type())
	case *ssa.Extract:
		b.copied(b.value(i.Tuple).follow(index(i.Index)), b.value(i), i.Type())
	case *ssa.Return:
		for k, r := range i.Results {
			b.copied(b.value(r), b.result.follow(index(k)), r.Type())
		}
	case *ssa.MakeInterface:
		if HasReferences(i.Type()) {
			b.copied(b.value(i.X), box(b.value(i), i.X.Type()), i.X.Type())
		} else if HasFloats(i.X.Type()) {
			b.copied(b.value(i.X), b.inError(i.X.Type()), i.X.Type())
		}
	case *ssa.TypeAssert:
		b.copied(b.first(i), b.first(i), i.AssertedType)
	case *ssa.MapUpdate:
		b.copied(b.value(i.Value), b.pointee(i.Map).follow(mapValue), i.Value.Type())
		b.copied(b.value(i.Key), b.pointee(i.Map).follow(mapKey), i.Key.Type())
	case *ssa.Send:
		b.copied(b.value(i.X), b.pointee(i.Chan).follow(mapValue), i.X.Type())
	case *ssa.Select:
		for _, s := range i.States {
			if s.Send != nil {
				b.copied(b.value(s.Send), b.pointee(s.Chan).follow(mapValue), s.Send.Type())
			}
		}
	case *ssa.MakeClosure:
		for k, v := range i.Bindings {
			b.copied(b.value(v), b.pointee(i).follow(capturedName(i.Fn.(*ssa.Function), k)), v.Type())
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
		c := b.calls[len(b.calls)-1]
		for i := range common.Signature().Results().Len() {
			result := c.result.follow(index(i))
			b.copied(result, result, common.Signature().Results().At(i).Type())
		}
		for _, arg := range common.Args {
			b.copied(b.value(arg), b.value(arg), arg.Type())
		}
		if c.unseen && (b.encodes(common) || b.decodes(common)) {
			b.component.globals.follow(encoded).set(float)
		}
	case builtin.Name() == "append" || builtin.Name() == "copy":
		to := common.Args[0]
		if builtin.Name() == "append" {
			to = instr.Value()
		}
		if t := elem(to.Type()); t != nil {
			b.copied(b.pointee(common.Args[1]), b.pointee(to), t)
		}
	case instr.Value() != nil:
		b.computed(instr.Value(), common.Args...)
	}
}

func libraryFunction(common *ssa.CallCommon) (path, name string) {
	obj := types.Object(common.Method)
	if fn := common.StaticCallee(); fn != nil && fn.Object() != nil {
		obj = fn.Object()
	} else if !common.IsInvoke() {
		return "", ""
	}
	if obj.Pkg() == nil {
		return "", obj.Name()
	}
	return obj.Pkg().Path(), obj.Name()
}

// encodes reports whether a call of the library may turn a number into something from which a later call gets it back.
func (a *Analysis) encodes(common *ssa.CallCommon) bool {
	switch path, name := libraryFunction(common); {
	case path == "math":
		return name == "Float64bits" || name == "Float32bits"
	case path == "fmt" && strings.HasPrefix(name, "Fprint"):
		return !isTerminal(common.Args[0])
	case path == "fmt":
		return !strings.HasPrefix(name, "Print")
	default:
		return a.converts(common) && !strings.HasPrefix(path, "log") && path != "testing"
	}
}

// decodes reports whether a call may be that later one.
func (a *Analysis) decodes(common *ssa.CallCommon) bool {
	path, name := libraryFunction(common)
	return a.converts(common) && path != "time" || path == "math" && strings.HasSuffix(name, "frombits")
}

// converts reports whether a call is of a package that does more with numbers than compute.
func (a *Analysis) converts(common *ssa.CallCommon) bool {
	f := common.Method
	if fn := common.StaticCallee(); fn != nil {
		f = objectOf(fn)
	}
	return f != nil && a.opaque[f.Pkg()] && !slices.Contains([]string{"math", "math/cmplx", "errors", "internal/reflectlite"}, f.Pkg().Path())
}

func isTerminal(writer ssa.Value) bool {
	load, ok := unboxed(writer).(*ssa.UnOp)
	if !ok {
		return false
	}
	g, ok := load.X.(*ssa.Global)
	return ok && (g.String() == "os.Stdout" || g.String() == "os.Stderr")
}

// flat lists the functions of package math whose slope is zero wherever it has one.
var flat = []string{"Ceil", "Floor", "Logb", "Round", "RoundToEven", "Trunc"}

// blackBox returns the flows of a step whose code is not analysed: all that it
// is given may go into all that it may write.
func (f *function) blackBox(s *step, inputs []*cell, result *cell) (hub *cell, flows []flow) {
	hub = new(cell)
	seen := map[*cell]bool{}
	for _, c := range inputs {
		c.reach(seen, func(d *cell) { flows = append(flows, flow{d, hub}) })
	}
	out := func(d *cell) {
		if d.has(float | whole) {
			flows = append(flows, flow{hub, d})
		}
	}
	result.reach(map[*cell]bool{}, out)
	for _, e := range f.effectsAt[s] {
		if e.side == passiveOnly {
			continue
		}
		if e.flags&written != 0 && e.side != byCallback {
			out(e.cell)
		}
		if e.flags&read != 0 {
			flows = append(flows, flow{e.cell, hub})
		}
	}
	return hub, flows
}

// unseenFlows returns the flows that are only known once the graph is final.
func (f *function) unseenFlows(fl *Flow) []flow {
	var flows []flow
	for _, c := range f.calls {
		common := c.instr.(ssa.CallInstruction).Common()
		if c.external != nil {
			flows = append(flows, f.externalFlows(c)...)
			continue
		}
		if path, name := libraryFunction(common); !fl.opaque(c) || path == "math" && slices.Contains(flat, name) {
			continue
		}
		inputs := c.args
		if common.StaticCallee() == nil {
			inputs = append(slices.Clone(inputs), f.value(common.Value))
		}
		hub, more := f.blackBox(c.step, inputs, c.result)
		flows = append(flows, more...)
		if store := f.component.globals.lookup(encoded); store != nil && c.unseen {
			if fl.a.encodes(common) {
				flows = append(flows, flow{hub, store})
			}
			if fl.a.decodes(common) {
				flows = append(flows, flow{store, hub})
			}
		}
	}
	for _, s := range f.steps {
		// Through unsafe.Pointer, any part of a variable may be any other.
		if i, ok := s.instr.(*ssa.Convert); ok && HasReferences(i.Type()) && HasReferences(i.X.Type()) {
			_, more := f.blackBox(s, []*cell{f.value(i.X), f.value(i)}, f.value(i))
			flows = append(flows, more...)
		}
	}
	// What is accessed whole stands for all that it leads to. The flows follow the edges, so that there are no more than those.
	below, overwritten := map[*cell]bool{}, map[*cell]bool{}
	for _, e := range f.effects {
		if e.flags&whole == 0 {
			continue
		}
		e.cell.reach(below, func(d *cell) {
			for _, next := range d.edges {
				flows = append(flows, flow{next.to, d})
			}
		})
		if e.flags&written != 0 && e.side != passiveOnly {
			e.cell.reach(overwritten, func(d *cell) {
				for _, next := range d.edges {
					flows = append(flows, flow{d, next.to})
				}
			})
		}
	}
	return flows
}
