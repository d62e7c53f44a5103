package callgraph

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/shape"
)

// VTA does not follow a value out of a receive that also yields a bool, as in a range over a channel, nor through the runtime's channels.

// connectChannels adds to the code a store of each function or interface that is sent into each such
// result of its type. VTA takes those for flows. The result of connectChannels takes them out again.
func (cg *Graph) connectChannels() (undo func()) {
	var sent []ssa.Value
	var received []*ssa.Extract
	for _, f := range cg.Nodes {
		for _, b := range f.Fn.Blocks {
			for _, instr := range b.Instrs {
				sent = append(sent, sentBy(instr)...)
				if e, ok := instr.(*ssa.Extract); ok && e.Index == 0 && receives(e.Tuple) && shape.HoldsCode(e.Type()) {
					received = append(received, e)
				}
			}
		}
	}
	was := map[*ssa.BasicBlock][]ssa.Instruction{}
	for _, e := range received {
		b := e.Block()
		if was[b] == nil {
			was[b] = b.Instrs
		}
		for _, v := range sent {
			if types.AssignableTo(v.Type(), e.Type()) {
				b.Instrs = append(slices.Clip(b.Instrs), &ssa.Store{Addr: e, Val: v})
			}
		}
	}
	return func() {
		for b, instrs := range was {
			b.Instrs = instrs
		}
	}
}

func sentBy(instr ssa.Instruction) (values []ssa.Value) {
	switch i := instr.(type) {
	case *ssa.Send:
		values = append(values, i.X)
	case *ssa.Select:
		for _, s := range i.States {
			if s.Send != nil {
				values = append(values, s.Send)
			}
		}
	case *ssa.Call:
		if name := RuntimeFunction(i.Common()); name == "Send" || name == "Sending" {
			values = append(values, i.Call.Args[len(i.Call.Args)-2])
		}
	}
	return values
}

func receives(tuple ssa.Value) bool {
	if call, ok := tuple.(*ssa.Call); ok {
		return RuntimeFunction(call.Common()) == "Receive" || RuntimeFunction(call.Common()) == "Received"
	}
	op, ok := tuple.(*ssa.UnOp)
	return ok && op.Op == token.ARROW
}
