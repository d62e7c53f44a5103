package callgraph

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
	"github.com/adprof/adprof/internal/source/sweep"
)

// Two kinds of call are beyond VTA: that of a sweep which the runtime looks up for a function value, and any in a
// primal that a checkpoint runs with its forward sweep's arguments. For those, function values are followed back to
// where they are made. As in VTA, all the variables of one field are taken together, and so are all callers.

// A holder is something that holds function values.
type holder struct {
	kind  holderKind
	value ssa.Value
	name  string
}

type holderKind int

const (
	inOperand   holderKind = iota
	inResults              // of the function that is its value
	inVariable             // at the address that is its value
	inField                // of that name, in any struct
	inInterface            // with the dynamic type of that name
	inTransit              // as an argument or result of a call whose callee is not known
	elsewhere              // in an element, a map or a channel, or behind a pointer
	inLibrary              // which may have been given any
)

// A valueGraph has, for each holder, those from which it is given function values.
type valueGraph struct {
	*Graph
	from map[holder][]holder
	// shared has the variables and fields that code which is not analysed can name.
	shared map[holder]bool
}

// The origins of a function value are the functions that it may be.
type origins struct {
	made    map[*ssa.Function]bool // by code that is analysed
	outside bool                   // a test or another module may have provided it
	unknown bool                   // it may be any
}

func (cg *Graph) newValueGraph() *valueGraph {
	g := &valueGraph{cg, map[holder][]holder{}, map[holder]bool{}}
	for _, f := range cg.Nodes {
		g.addSignature(f)
		for _, block := range f.Fn.Blocks {
			for _, instr := range block.Instrs {
				g.addInstruction(f, instr)
			}
		}
	}
	return g
}

func isFunctionAddress(v ssa.Value) bool {
	p, ok := shape.Core(v.Type()).(*types.Pointer)
	return ok && shape.IsFunction(p.Elem())
}

func (g *valueGraph) copy(to, from holder) { g.from[to] = append(g.from[to], from) }

func (g *valueGraph) alias(a, b holder) {
	g.copy(a, b)
	g.copy(b, a)
}

func (g *valueGraph) load(v ssa.Value, from holder) {
	if _, tuple := v.Type().(*types.Tuple); tuple || shape.IsFunction(v.Type()) {
		g.copy(holder{value: v}, from)
	}
}

func (g *valueGraph) store(to holder, v ssa.Value) {
	if shape.IsFunction(v.Type()) {
		g.copy(to, holder{value: v})
	}
}

// addSignature adds the calls of f that do not name it.
func (g *valueGraph) addSignature(f *Node) {
	results := holder{kind: inResults, value: f.Fn}
	if f.IsValue || f.Fn.Signature.Recv() != nil {
		g.copy(holder{kind: inTransit}, results)
		for i, p := range f.Fn.Params {
			if i < ssaform.Receivers(f.Fn) {
				g.load(p, boxHolder(p.Type()))
			} else {
				g.load(p, holder{kind: inTransit})
			}
		}
	}
	if f.Role != sweep.Forward || f.PrimalFn == nil {
		return
	}
	g.copy(results, holder{kind: inResults, value: f.PrimalFn})
	given := slices.DeleteFunc(slices.Clone(f.Fn.Params), func(p *ssa.Parameter) bool { return sweep.IsTape(p.Type()) })
	for i, p := range f.PrimalFn.Params {
		if len(given) == len(f.PrimalFn.Params) && !g.bySSA[f.PrimalFn].Generic() {
			g.load(p, holder{value: given[i]})
		} else {
			g.load(p, holder{kind: inLibrary})
		}
	}
}

func (g *valueGraph) addInstruction(f *Node, instr ssa.Instruction) {
	switch i := instr.(type) {
	case *ssa.DebugRef, *ssa.BinOp:
	case *ssa.Store:
		if g.escape(i.Val); shape.IsFunction(i.Val.Type()) {
			g.store(g.at(i.Addr), i.Val)
		}
	case *ssa.UnOp:
		if i.Op == token.MUL && shape.IsFunction(i.Type()) {
			g.load(i, g.at(i.X))
		} else {
			g.load(i, holder{kind: elsewhere})
		}
	case *ssa.Field:
		if shape.IsFunction(i.Type()) {
			g.load(i, g.field(i.X.Type(), i.Field))
		}
	case *ssa.MakeInterface:
		if g.escape(i.X); shape.IsFunction(i.X.Type()) {
			g.store(boxHolder(i.X.Type()), i.X)
		}
	case *ssa.TypeAssert:
		if shape.IsFunction(i.AssertedType) {
			g.load(i, boxHolder(i.AssertedType))
		}
	case *ssa.MakeClosure:
		g.load(i, holder{value: i.Fn})
		for k, v := range i.Bindings {
			free := i.Fn.(*ssa.Function).FreeVars[k]
			if g.store(holder{value: free}, v); isFunctionAddress(v) {
				g.alias(g.at(free), g.at(v))
			}
		}
	case *ssa.Phi, *ssa.ChangeType, *ssa.MultiConvert, *ssa.Extract:
		for _, operand := range i.Operands(nil) {
			g.escape(*operand)
			g.load(i.(ssa.Value), holder{value: *operand})
		}
	case *ssa.Return:
		for _, r := range i.Results {
			g.escape(r)
			g.store(holder{kind: inResults, value: f.Fn}, r)
		}
	case ssa.CallInstruction:
		g.addCall(f, i)
	default:
		for _, operand := range i.Operands(nil) {
			if *operand != nil {
				g.escape(*operand)
				g.store(holder{kind: elsewhere}, *operand)
			}
		}
		if v, ok := i.(ssa.Value); ok {
			g.load(v, holder{kind: elsewhere})
		}
	}
}

func (g *valueGraph) addCall(f *Node, instr ssa.CallInstruction) {
	common := instr.Common()
	callee, results := g.bySSA[common.StaticCallee()], holder{kind: inTransit}
	if callee != nil {
		results = holder{kind: inResults, value: callee.Fn}
	} else if _, builtin := common.Value.(*ssa.Builtin); builtin || common.StaticCallee() != nil {
		results = holder{kind: inLibrary}
	}
	if v := instr.Value(); v != nil {
		g.load(v, results)
	}
	if i, ok := HiddenField(common); ok && isFunctionAddress(instr.Value()) {
		g.alias(holder{kind: elsewhere}, g.field(shape.Elem(common.Args[0].Type()), i))
	} else if RuntimeFunction(common) != "" && f.Generated {
		return // What generated code gives to the runtime comes back only to where it was.
	}
	for k, arg := range common.Args {
		if g.escape(arg); callee != nil {
			g.store(holder{value: callee.Fn.Params[k]}, arg)
		} else {
			g.store(holder{kind: inTransit}, arg)
		}
	}
}

// escape notes that a value, if it is the address of a function variable, is no longer followed.
func (g *valueGraph) escape(v ssa.Value) {
	if isFunctionAddress(v) {
		g.alias(g.at(v), holder{kind: elsewhere})
	}
}

// at returns the holder at the address of a function variable.
func (g *valueGraph) at(address ssa.Value) holder {
	switch v := address.(type) {
	case *ssa.Global:
		return g.named(holder{kind: inVariable, value: v}, v.Object())
	case *ssa.Alloc, *ssa.FreeVar:
		return holder{kind: inVariable, value: v}
	case *ssa.FieldAddr:
		return g.field(shape.Elem(v.X.Type()), v.Field)
	}
	return holder{kind: elsewhere}
}

// field goes by the name alone, since a struct can be converted to another with the same fields.
func (g *valueGraph) field(t types.Type, i int) holder {
	v := shape.Core(t).(*types.Struct).Field(i)
	return g.named(holder{kind: inField, name: v.Id()}, v)
}

func (g *valueGraph) named(h holder, v types.Object) holder {
	switch {
	case v == nil:
	case g.Library[v.Pkg()]:
		g.copy(h, holder{kind: inLibrary})
	case !g.OwnPackages[v.Pkg()] || g.NameableOutside(v):
		g.shared[h] = true
	}
	return h
}

// boxHolder goes by the name of a type alone, since one signature has many spellings.
func boxHolder(t types.Type) holder {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return holder{kind: inInterface, name: named.Obj().Id()}
	}
	return holder{kind: inInterface}
}

// originsOf follows a function value back. What an outside caller passes to an ordinary function is of
// no concern to a gradient, unless it is stored or is passed on to a sweep.
func (g *valueGraph) originsOf(v ssa.Value) origins {
	type visit struct {
		holder
		lasts bool
	}
	found, seen := origins{made: map[*ssa.Function]bool{}}, map[visit]bool{}
	for stack := []visit{{holder{value: v}, false}}; len(stack) > 0; {
		at := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[at] {
			continue
		}
		seen[at] = true
		switch v := at.value.(type) {
		case *ssa.Function:
			if at.kind == inOperand {
				found.made[v] = true
			}
		case *ssa.Parameter:
			f := g.bySSA[v.Parent()]
			at.lasts = at.lasts || f.Role != sweep.Primal
			// Only generated code calls a generated sweep.
			callable := !f.Own || g.CallableOutside(f) && (!f.Generated || f.Role == sweep.Joint)
			found.outside = found.outside || at.lasts && callable
		default:
			_, captured := v.(*ssa.FreeVar)
			at.lasts = at.lasts || captured || at.kind != inOperand
		}
		found.outside = found.outside || g.shared[at.holder] || at.kind == inInterface || at.kind == inTransit || at.kind == elsewhere
		found.unknown = found.unknown || at.kind == inLibrary
		for _, h := range g.from[at.holder] {
			stack = append(stack, visit{h, at.lasts})
		}
	}
	return found
}

// mayBe reports whether the value may be a function of its type.
func (o origins) mayBe(fn *ssa.Function) bool { return o.unknown || o.outside || o.made[fn] }
