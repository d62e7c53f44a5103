package pointsto

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/adprof/adprof/internal/effects/callgraph"
	"github.com/adprof/adprof/internal/source/sweep"
)

// The runtime runs the goroutines of sweeps in an order of its own, which is the same in a replay. So they
// are no obstacle, as long as nothing that orders them is seen from outside the code that is replayed.

// synchronization adds a call of the runtime that starts a goroutine, or orders it with others.
func (b *builder) synchronization(name string, common *ssa.CallCommon, c *Call) {
	args := common.Args
	if len(args) > 0 && sweep.IsTape(args[0].Type()) {
		args = args[1:]
	}
	switch name {
	case "Go":
		g := b.functionOf(args[1])
		b.callBack(c, callback{g, b.closure(b.Value(args[1]), g)})
	case "AddTasks", "Done":
		b.touch(b.Pointee(args[0]), Forked)
	case "Wait":
		b.touch(b.Pointee(args[0]), Awaited)
	case "Send", "Sending":
		b.touch(b.Pointee(args[0]), Lasting)
		b.equate(args[1], b.Pointee(args[0]).Follow(MapValue))
	case "Receive", "Received":
		b.touch(b.Pointee(args[0]), Lasting)
		unify(c.Result.Follow(Index(0)), b.Pointee(args[0]).Follow(MapValue))
	case "Close", "Receiving":
		b.touch(b.Pointee(args[0]), Lasting)
		unify(c.Result.Follow(Index(0)), b.Value(args[0]))
	}
}

// followsTurn reports whether the runtime has been asked for a turn in the block of an instruction, before it.
func followsTurn(instr ssa.Instruction) bool {
	before := instr.Block().Instrs[:slices.Index(instr.Block().Instrs, instr)]
	return slices.ContainsFunc(before, func(other ssa.Instruction) bool {
		call, ok := other.(*ssa.Call)
		return ok && callgraph.RuntimeFunction(call.Common()) == "TakeTurn"
	})
}

// Unreplayable returns why sweeps that use memory from outside as some flags say cannot be replayed, or "". The cell has what else is known of it.
func Unreplayable(f Flags, c *Cell) string {
	switch {
	case f&Lasting != 0:
		return "it uses a channel, an atomic variable or a sync.Once that outlives it"
	case f&Forked != 0 && f&Awaited == 0:
		return "it starts goroutines that it does not wait for"
	case f&Fresh != 0 && c.Has(Addressed):
		return "it hands out a map of active values, or a pointer that is a key of one, and a replay would make another"
	}
	return ""
}
