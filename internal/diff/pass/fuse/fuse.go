// Package fuse joins the two sweeps of a head that has no loop and no call, for its entry point to
// use where no arguments overlap. Such a head takes a few nanoseconds, which the tape and the shadows would dwarf.
//
// Each push runs at most once, so it can be a store to a variable, and the caller's own adjoints serve as
// the shadows. The pass takes finished sweeps, leaves them as they are, and sets Func.Fused if it can.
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

// A key says which push a pop undoes: that for a statement, for a variable at the end of its scope, or for both.
type key struct {
	origin ir.Stmt
	v      *ir.Var
}

type fuser struct {
	*ir.Fused
	f      *ir.Func
	slots  map[key]*ir.Var
	pushed *ir.Var
	failed bool
}

// Run joins the sweeps of a head.
func Run(f *ir.Func) {
	w := &fuser{Fused: &ir.Fused{Lengths: map[*ir.Var]int{}}, f: f, slots: map[key]*ir.Var{}, pushed: ir.Scratch("pushed", kind.Int), failed: f.Generics != nil}
	for _, r := range f.Results {
		w.Results = append(w.Results, ir.Scratch("result", r.Type))
	}
	w.Forward = &ir.Block{}
	for _, v := range f.Named {
		w.Forward.Stmts, w.failed = append(w.Forward.Stmts, ir.Let(v, ir.Zero(v.Type))), w.failed || v.Memory
	}
	w.Forward.Stmts = append(w.Forward.Stmts, w.block(f.Forward, w.forward).Stmts...)
	if last := len(w.Forward.Stmts) - 1; last >= 0 && len(ir.JumpsIn(w.Forward.Stmts[last])) > 0 && ir.Blocks(w.Forward.Stmts[last]) == nil {
		w.Forward.Stmts = w.Forward.Stmts[:last]
	}
	w.Backward = w.block(f.Backward, w.backward)
	if len(w.Slots) > 0 {
		w.Slots = append(w.Slots, w.pushed)
		w.Backward.Stmts = append(w.Backward.Stmts, ir.Run(ir.Reached.Call(w.pushed.Expr())))
	}
	for _, tree := range []*ir.Block{w.Forward, w.Backward} {
		ir.EachNode(tree, func(e *ir.Expr) { w.failed = w.failed || unfit(e) })
	}
	if !w.failed {
		f.Fused = w.Fused
	}
}

func unfit(e *ir.Expr) bool {
	return slices.Contains([]ir.Op{ir.OpVerbatim, ir.OpForward, ir.OpBackward, ir.OpApply, ir.OpPush, ir.OpPop, ir.OpWay}, e.Op) ||
		e.Op == ir.OpHelper && e.Helper != ir.Reached || e.Var != nil && (e.Var.Memory || e.Var.Whole != nil) ||
		e.Op == ir.OpCall && slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return arg.Type == ir.TapeType })
}

// block copies a block, with what simple makes of each statement that has none inside it.
func (w *fuser) block(b *ir.Block, simple func(ir.Stmt) []ir.Stmt) *ir.Block {
	copied := &ir.Block{}
	w.failed = w.failed || b.Region != nil
	for _, s := range b.Stmts {
		switch s := s.(type) {
		case *ir.Loop:
			w.failed = true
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
	if !ok || push.Value == nil || push.Value.Op != ir.OpPush {
		return []ir.Stmt{s}
	}
	value, t := push.Value.Args[0], types.Unalias(push.Value.Type)
	k := key{push.Origin, value.Var}
	if w.failed = w.failed || value.InMemory() || sizes[t] == 0; w.slots[k] == nil {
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
		return nil // It is the last.
	} else if !ok || e.Value == nil || len(e.Targets) != 1 {
		return []ir.Stmt{s}
	}
	copied, k := *e, key{e.Origin, e.Targets[0].Var}
	if e.Value.Op == ir.OpWay {
		k.v = nil
	}
	copied.Value = w.popped(e.Value, k)
	if v := e.Value.Args; e.Value.Helper.LooksUp() && v[0].Var != nil && v[0].Var.PassedToBackward() && e.Targets[0].Var == v[0].Var.Shadow() {
		w.Shadowed = append(w.Shadowed, v[0].Var)
		return nil
	} else if e.Value.Helper == ir.ShadowOfSlice && v[0].Var != nil && v[0].Var.Def != nil {
		copied.Value = w.part(v[0].Var.Def.RHS, e.Value)
	}
	return []ir.Stmt{&copied}
}

// part returns the shadow of a part of a parameter, if its bounds are constants, and otherwise the look-up.
func (w *fuser) part(slice, lookUp *ir.Expr) *ir.Expr {
	if slice.Op != ir.OpSlice || slice.Bounds&ir.High == 0 || slice.Args[0].Var == nil || !slice.Args[0].Var.PassedToBackward() {
		return lookUp
	}
	whole := slice.Args[0].Var
	high, known := slice.Args[len(slice.Args)-1].Int()
	if !known {
		return lookUp
	}
	if w.Lengths[whole] = max(w.Lengths[whole], high); !slices.Contains(w.Shadowed, whole) {
		w.Shadowed = append(w.Shadowed, whole)
	}
	return slice.WithArg(0, whole.Shadow().Expr())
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
