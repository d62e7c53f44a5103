// Package fuse joins the two sweeps of a small head that has no call, for its entry point to use where no
// arguments overlap. Such a head may take a few nanoseconds, which the tape and the shadows would dwarf.
//
// The caller's own adjoints serve as the shadows. If there is no loop each push runs at most once, and
// becomes a store to a variable. The pass takes finished sweeps, leaves them as they are, and sets Func.Fused if it can.
package fuse

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// sizes has the bytes that a value would take on the tape, for the types that can be pushed here.
var sizes = map[types.Type]int{types.Typ[types.Float64]: 8, kind.Int: 8, kind.Bool: 1}

// largest bounds the nodes of a head whose sweeps are written out once more.
const largest = 1500

// A key says which push a pop undoes: that for a statement, for a variable at the end of its scope, or for both.
type key struct {
	origin ir.Stmt
	v      *ir.Var
}

type fuser struct {
	*ir.Fused
	f             *ir.Func
	slots         map[key]*ir.Var
	pushed        *ir.Var
	loops, failed bool
}

// Run joins the sweeps of a head.
func Run(f *ir.Func) {
	w := &fuser{Fused: &ir.Fused{Lengths: map[*ir.Var]int{}}, f: f, slots: map[key]*ir.Var{}, pushed: ir.Scratch("pushed", kind.Int), failed: f.Generics != nil}
	if ir.Size(f.Body) > largest || f.HasRegions() {
		return
	}
	w.loops = ir.HasLoop(f.Body)
	for _, r := range f.Results {
		w.Results = append(w.Results, ir.Scratch("result", r.Type))
	}
	w.Forward = &ir.Block{}
	for _, v := range f.Named {
		w.Forward.Stmts, w.failed = append(w.Forward.Stmts, ir.Let(v, ir.Zero(v.Type))), w.failed || v.Memory
	}
	w.Forward.Stmts = append(w.Forward.Stmts, w.block(f.Forward, w.forward).Stmts...)
	w.Backward = w.block(f.Backward, w.backward)
	fallOff(w.Forward)
	fallOff(w.Backward)
	if len(w.Slots) > 0 {
		w.Slots = append(w.Slots, w.pushed)
		w.Backward.Stmts = append(w.Backward.Stmts, ir.Run(ir.Reached.Call(w.pushed.Expr())))
	}
	for _, tree := range []*ir.Block{w.Forward, w.Backward} {
		ir.EachNode(tree, func(e *ir.Expr) {
			w.Taped, w.failed = w.Taped || transfers(e), w.failed || unfit(e) || transfers(e) && !w.loops
		})
	}
	if !w.failed {
		f.Fused = w.Fused
	}
}

// fallOff drops a jump that ends a block.
func fallOff(b *ir.Block) {
	if last := len(b.Stmts) - 1; last >= 0 && len(ir.JumpsIn(b.Stmts[last])) > 0 && ir.Blocks(b.Stmts[last]) == nil {
		b.Stmts = b.Stmts[:last]
	}
}

func transfers(e *ir.Expr) bool {
	return e.Op == ir.OpPush || e.Op == ir.OpPop || e.Op == ir.OpWay || e.Helper == ir.PushRoom || e.Helper == ir.PopRoom || e.Helper == ir.GetFloat
}

func unfit(e *ir.Expr) bool {
	return slices.Contains([]ir.Op{ir.OpVerbatim, ir.OpForward, ir.OpBackward, ir.OpApply}, e.Op) ||
		e.Op == ir.OpHelper && !transfers(e) && !slices.Contains([]ir.Helper{ir.Reached, ir.Window, ir.PutFloat, ir.Sincos, ir.Axpy, ir.Dot, ir.Disjoint}, e.Helper) ||
		e.Var != nil && (e.Var.Memory || e.Var.Whole != nil) ||
		e.Op == ir.OpCall && slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return arg.Type == ir.TapeType })
}

// block copies a block, with what simple makes of each statement that has none inside it.
func (w *fuser) block(b *ir.Block, simple func(ir.Stmt) []ir.Stmt) *ir.Block {
	copied := &ir.Block{}
	for _, s := range b.Stmts {
		switch s := s.(type) {
		case *ir.Loop:
			loop := *s
			loop.Body = w.block(s.Body, simple)
			copied.Stmts = append(copied.Stmts, &loop)
		case *ir.Block:
			copied.Stmts = append(copied.Stmts, w.block(s, simple))
		case *ir.Branch:
			branch := *s
			branch.Cond, branch.Tag, branch.Arms = w.popped(s.Cond, key{s.Origin, nil}), w.popped(s.Tag, key{s.Origin, nil}), nil
			for _, arm := range s.Arms {
				branch.Arms = append(branch.Arms, w.block(arm, simple))
			}
			copied.Stmts = append(copied.Stmts, &branch)
		default:
			copied.Stmts = append(copied.Stmts, simple(s)...)
		}
	}
	return copied
}

func (w *fuser) forward(s ir.Stmt) (stmts []ir.Stmt) {
	if j, ok := s.(*ir.Jump); ok && j.Tok == token.RETURN {
		for i, value := range j.Values {
			stmts = append(stmts, ir.Set(w.Results[i].Expr(), token.ASSIGN, value))
			stmts[i].Common().Pos = j.Pos
		}
		return append(stmts, &ir.Jump{Tok: token.GOTO, Label: ir.Turn})
	}
	push, ok := s.(*ir.Exec)
	if !ok || w.loops || push.Value == nil || push.Value.Op != ir.OpPush {
		return []ir.Stmt{s}
	}
	value, t := push.Value.Args[0], types.Unalias(push.Value.Type)
	k := key{push.Origin, value.Var}
	if w.failed = w.failed || sizes[t] == 0; w.slots[k] == nil {
		w.slots[k] = ir.Scratch("saved", t)
		w.Slots = append(w.Slots, w.slots[k])
	}
	if kind.Has(t, types.IsFloat) { // As with a push, the compiler must not fuse what computes it with what uses it.
		value = ir.New(ir.OpConvert, t, value)
	}
	return []ir.Stmt{ir.Set(w.slots[k].Expr(), token.ASSIGN, value), ir.Set(w.pushed.Expr(), token.ADD_ASSIGN, ir.Int(sizes[t]))}
}

func (w *fuser) backward(s ir.Stmt) []ir.Stmt {
	e, ok := s.(*ir.Exec)
	if _, returns := s.(*ir.Jump); returns {
		return []ir.Stmt{&ir.Jump{Tok: token.RETURN}}
	} else if !ok || e.Value == nil || len(e.Targets) != 1 {
		return []ir.Stmt{s}
	}
	if target := e.Targets[0]; target.Op == ir.OpLocated && target.Args[0].InMemory() {
		w.failed = true // Only the entry point's longer way puts back the memory that is wound back.
	}
	copied, k := *e, key{e.Origin, e.Targets[0].Var}
	if e.Value.Op == ir.OpWay {
		k.v = nil
	}
	copied.Value = w.popped(e.Value, k)
	if v := e.Targets[0].Var; v == nil || v.ShadowOf == nil {
		return []ir.Stmt{&copied}
	} else if v.ShadowOf.PassedToBackward() {
		w.Shadowed = append(w.Shadowed, v.ShadowOf)
		return nil
	}
	w.noteCut(e.Value)
	return []ir.Stmt{&copied}
}

// noteCut sees to it that a part of a shadow lies within the length of the adjoint that stands for that.
func (w *fuser) noteCut(part *ir.Expr) {
	if part.Op != ir.OpSlice || part.Bounds&ir.High == 0 {
		return
	}
	high, known := part.Args[len(part.Args)-1].Int()
	if whole := part.Args[0].Var; known && whole != nil && whole.ShadowOf.PassedToBackward() {
		w.Lengths[whole.ShadowOf] = max(w.Lengths[whole.ShadowOf], high)
	} else {
		w.Full = true
	}
}

// popped returns an expression, which may be nil, with a variable in place of its pop.
func (w *fuser) popped(e *ir.Expr, k key) *ir.Expr {
	if e == nil || w.slots[k] == nil {
		return e
	}
	return e.Rewrite(func(n *ir.Expr) *ir.Expr {
		if n.Op == ir.OpPop || n.Op == ir.OpWay {
			return w.slots[k].Expr()
		}
		return nil
	})
}
