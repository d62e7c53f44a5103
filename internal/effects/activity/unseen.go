package activity

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/library"
	pt "github.com/adprof/adprof/internal/effects/pointsto"
	"github.com/adprof/adprof/internal/effects/shape"
	"github.com/adprof/adprof/internal/effects/ssaform"
)

// blackBox returns the flows of an instruction whose code is not analysed: all that it
// is given may go into all that it may write.
func blackBox(f *pt.Function, s *pt.Instr, inputs []*pt.Cell, result *pt.Cell) (hub *pt.Cell, flows []pt.Flow) {
	hub = new(pt.Cell)
	seen := map[*pt.Cell]bool{}
	for _, c := range inputs {
		c.Reach(seen, func(d *pt.Cell) { flows = append(flows, pt.Flow{From: d, To: hub}) })
	}
	out := func(d *pt.Cell) {
		if d.Has(pt.Float | pt.Deep) {
			flows = append(flows, pt.Flow{From: hub, To: d})
		}
	}
	// A function that it returns has no floats to be seen, but what that gives may come from any of these.
	result.Reach(map[*pt.Cell]bool{}, func(d *pt.Cell) {
		if out(d); returnsFunction(s.SSA) {
			flows = append(flows, pt.Flow{From: hub, To: d})
		}
	})
	for _, e := range f.EffectsAt[s] {
		if e.Side == pt.PassiveOnly {
			continue
		}
		if e.Flags&pt.Written != 0 && e.Side != pt.ByCallback {
			out(e.Cell)
		}
		if e.Flags&pt.Read != 0 {
			flows = append(flows, pt.Flow{From: e.Cell, To: hub})
		}
	}
	return hub, flows
}

func returnsFunction(instr ssa.Instruction) bool {
	call, ok := instr.(ssa.CallInstruction)
	return ok && slices.ContainsFunc(fieldsOf(call.Common().Signature().Results()), func(v *types.Var) bool {
		_, is := v.Type().Underlying().(*types.Signature)
		return is
	})
}

// unseenFlows returns the flows that are only known once the graph is final.
func (sv *solver) unseenFlows(f *pt.Function) []pt.Flow {
	var flows []pt.Flow
	for _, c := range f.Calls {
		common := c.Common()
		if c.External != nil {
			flows = append(flows, externalFlows(c)...)
			continue
		}
		if !opaque(c) || library.PiecewiseConstant(common) {
			continue
		}
		inputs := c.Args
		if common.StaticCallee() == nil {
			inputs = append(slices.Clone(inputs), f.Value(common.Value))
		}
		hub, more := blackBox(f, c.Instr, inputs, c.Result)
		flows = append(flows, more...)
		if store := f.Component.Globals.Lookup(pt.Encoded); store != nil && c.Unseen {
			if sv.prog.Library.Encodes(common) {
				flows = append(flows, pt.Flow{From: hub, To: store})
			}
			if sv.prog.Library.Decodes(common) {
				flows = append(flows, pt.Flow{From: store, To: hub})
			}
		}
	}
	for _, s := range f.Instrs {
		// Through unsafe.Pointer, any part of a variable may be any other.
		if i, ok := s.SSA.(*ssa.Convert); ok && shape.HasReferences(i.Type()) && shape.HasReferences(i.X.Type()) && !ssaform.OnlyNumbers(i) {
			_, more := blackBox(f, s, []*pt.Cell{f.Value(i.X), f.Value(i)}, f.Value(i))
			flows = append(flows, more...)
		}
	}
	// What is accessed whole stands for all that it leads to. The flows follow the edges, so that there are no more than those.
	below, overwritten := map[*pt.Cell]bool{}, map[*pt.Cell]bool{}
	for _, e := range f.Effects {
		if e.Flags&pt.Deep == 0 {
			continue
		}
		e.Cell.Reach(below, func(d *pt.Cell) {
			for _, next := range d.Edges {
				flows = append(flows, pt.Flow{From: next.To, To: d})
			}
		})
		if e.Flags&pt.Written != 0 && e.Side != pt.PassiveOnly {
			e.Cell.Reach(overwritten, func(d *pt.Cell) {
				for _, next := range d.Edges {
					flows = append(flows, pt.Flow{From: d, To: next.To})
				}
			})
		}
	}
	return flows
}

// opaque reports whether a call may run code whose flows are not known.
func opaque(c *pt.Call) bool {
	common := c.Common()
	foreignValue := common.StaticCallee() == nil && !common.IsInvoke() && c.Caller.Pointee(common.Value).Has(pt.FromOutside)
	return c.Unseen || foreignValue && shape.HasFloats(types.NewStruct(fieldsOf(common.Signature().Results()), nil)) || len(c.Rules) > 0
}

func fieldsOf(t *types.Tuple) []*types.Var {
	var fields []*types.Var
	for v := range t.Variables() {
		fields = append(fields, types.NewField(v.Pos(), v.Pkg(), "_", v.Type(), false))
	}
	return fields
}

// externalFlows returns the dependences that a call's spec states.
func externalFlows(c *pt.Call) (flows []pt.Flow) {
	args := pt.WithoutTape(c.Common().Args, c.External)
	messages := c.Caller.Component.Globals.Lookup(pt.Messages)
	for in, read := range c.External.Reads {
		if read && c.External.Communicates {
			c.Caller.Value(args[in]).Reach(map[*pt.Cell]bool{}, func(d *pt.Cell) { flows = append(flows, pt.Flow{From: d, To: messages}) })
		}
	}
	for out, inputs := range c.External.Depends {
		hub, output := new(pt.Cell), c.Result.Lookup(pt.Index(out-len(args)))
		if out < len(args) {
			output = c.Caller.Value(args[out])
		}
		if c.External.Communicates && (out >= len(args) || c.External.Writes[out]) {
			flows = append(flows, pt.Flow{From: messages, To: hub})
		}
		for _, in := range inputs {
			c.Caller.Value(args[in]).Reach(map[*pt.Cell]bool{}, func(d *pt.Cell) { flows = append(flows, pt.Flow{From: d, To: hub}) })
		}
		if output != nil {
			output.Reach(map[*pt.Cell]bool{}, func(d *pt.Cell) { flows = append(flows, pt.Flow{From: hub, To: d}) })
		}
	}
	return flows
}
