package windows

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
)

// A room is a stretch of the tape with an element for each of some steps. The tape is
// in chunks, so a long loop takes several rooms, and runs once for each.

// mostFloats bounds the element of a room, which must fit in the smallest chunk.
const mostFloats = 32

var float = types.Typ[types.Float64]

// roomFor returns how many floats each step of a loop pushes, if it pushes nothing else and can use rooms; or 0.
// The untaped form of a region is its text without the pushes, so there they stay as they are.
func roomFor(primal *ir.Loop, forward, backward *place) int {
	if forward == nil || backward == nil || forward.inRegion || primal.Down {
		return 0
	}
	pushes, pops := transfers(forward.loop.Body), transfers(backward.loop.Body)
	if len(pushes) != len(pops) || len(pushes) > mostFloats {
		return 0
	}
	return len(pushes)
}

// transfers returns the pushes or the pops in a block, or nil unless they are all of floats and surely run.
func transfers(b *ir.Block) (list []*ir.Exec) {
	var find func(b *ir.Block)
	find = func(b *ir.Block) {
		for _, s := range b.Stmts {
			if inner, ok := s.(*ir.Block); ok {
				find(inner)
			} else if e, ok := s.(*ir.Exec); ok && e.Value != nil && (e.Value.Op == ir.OpPush || e.Value.Op == ir.OpPop) && types.Identical(e.Value.Type, float) {
				list = append(list, e)
			}
		}
	}
	find(b)
	if countTransfers(b) != len(list) {
		return nil
	}
	return list
}

// countTransfers counts the pushes and pops of every kind in a block.
func countTransfers(b *ir.Block) (n int) {
	ir.EachNode(b, func(e *ir.Expr) {
		if e.Op == ir.OpPush || e.Op == ir.OpPop || e.Op == ir.OpWay {
			n++
		}
	})
	return n
}

// inRooms returns a loop over the rooms, which has the loop in it.
func (t *tightener) inRooms(floats int, low, high *ir.Expr) ir.Stmt {
	var element types.Type = ir.WordType
	if floats > 1 {
		element = types.NewArray(element, int64(floats))
	}
	room, from, count := ir.Scratch("room", types.NewSlice(element)), t.first, t.count.Expr()
	t.useRoom(room, floats)
	rooms, measure := &ir.Loop{Base: t.loop.Base, Body: &ir.Block{}}, ir.Run(ir.Len(room.Expr()), t.count)
	if t.backward {
		rooms.Init, rooms.Cond = ir.Run(high, from.Var), ir.Compare(token.GTR, from, low)
		rooms.Body.Stmts = slices.Concat([]ir.Stmt{
			ir.Run(ir.PopRoom.Of(element, affine.Difference(from, low).Expr()), room), measure, ir.Set(from, token.SUB_ASSIGN, count),
		}, t.ahead, []ir.Stmt{t.finish()})
		return rooms
	}
	rooms.Init, rooms.Cond = ir.Run(low, from.Var), ir.Compare(token.LSS, from, high)
	rooms.Body.Stmts = slices.Concat([]ir.Stmt{
		ir.Run(ir.PushRoom.Of(element, affine.Difference(high, from).Expr()), room), measure,
	}, t.ahead, []ir.Stmt{t.finish(), ir.Set(from, token.ADD_ASSIGN, count)})
	return rooms
}

// useRoom turns the pushes into stores to a room, or the pops into loads.
func (t *tightener) useRoom(room *ir.Var, floats int) {
	list := transfers(t.body)
	if t.backward {
		slices.Reverse(list)
	}
	for i, s := range list {
		slot := ir.Index(room.Expr(), t.step.Expr())
		if floats > 1 {
			slot = ir.Index(slot, ir.Int(i))
		}
		if t.backward {
			s.Value = ir.GetFloat.Yields(float, ir.Address(slot))
		} else {
			s.Value = ir.PutFloat.Call(ir.Address(slot), s.Value.Args[0])
		}
	}
}
