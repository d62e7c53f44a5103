// Package inline replaces the call of a small function that has no loop with a copy of its primal.
//
// It changes the caller's primal, once the callee's has been simplified. A parameter becomes a variable that pass
// propagate may remove, and each return a store to the result. The copy has the caller's types and memory, so it may be less active.
package inline

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/rules"
	"github.com/adprof/adprof/internal/effects"
)

// These bound the nodes of a function that is inlined, and of one that is called in only one place.
const (
	largest       = 240
	largestSingle = 600
)

// Small reports whether the calls of a function may be inlined, given how many there are.
func Small(f *ir.Func, calls int) bool {
	size := ir.Size(f.Body)
	return ir.Copyable(f.Body) && (size <= largest || calls == 1 && size <= largestSingle)
}

// Run changes a function's primal. Wanted says which callees to inline, of those whose every call there can be.
// Movable says whether a callee's code can be written in the caller's file. Run returns the calls that it has replaced.
func Run(f *ir.Func, wanted func(*ir.Func) bool, movable func(*ir.Func) bool) (inlined []*ir.Call) {
	copies, failed := map[*ir.Call][]ir.Stmt{}, map[*ir.Func]bool{}
	var expand, replace func(*ir.Block, *ir.Loop)
	expand = func(b *ir.Block, in *ir.Loop) {
		for _, s := range b.Stmts {
			if c, ok := s.(*ir.Call); ok && c.Target != nil && !failed[c.Target] {
				if ok = wanted(c.Target) && (c.Target.Package == f.Package || movable(c.Target)); ok {
					copies[c], ok = expansion(f, c, in)
				}
				failed[c.Target] = !ok
			}
			ir.EachBlock(s, in, expand)
		}
	}
	replace = func(b *ir.Block, in *ir.Loop) {
		stmts := b.Stmts
		b.Stmts = nil
		for _, s := range stmts {
			if c, ok := s.(*ir.Call); ok && c.Target != nil && !failed[c.Target] {
				b.Stmts, inlined = append(b.Stmts, copies[c]...), append(inlined, c)
				for _, v := range c.Defines {
					v.Temp = v.Object == nil
				}
				continue
			}
			ir.EachBlock(s, in, replace)
			b.Stmts = append(b.Stmts, s)
		}
	}
	expand(f.Body, nil)
	replace(f.Body, nil)
	return inlined
}

// An expander copies a callee for one call.
type expander struct {
	ir.Copier
	caller    *ir.Func
	call      *ir.Call
	translate func(effects.Cells) effects.Cells
	instance  []types.Type
	results   []*ir.Var // that the returns store to
	budget    int       // of statements, since some are copied more than once
	failed    bool
}

// expansion returns what a call can be replaced with.
func expansion(caller *ir.Func, c *ir.Call, in *ir.Loop) (stmts []ir.Stmt, ok bool) {
	callee := c.Target
	x := &expander{caller: caller, call: c, translate: c.Info.Translator(callee.Syntax), instance: c.Instance, budget: largestSingle}
	if x.translate == nil {
		return nil, false
	} else if callee.Method && callee.Generics != nil {
		x.instance = kind.ReceiverArguments(c.Args[0].Type)
	}
	x.Copier = ir.Copier{Replaced: &c.Base, Loop: in, Values: map[*ir.Var]*ir.Expr{}, AdaptVar: x.variable, AdaptNode: x.node}
	for i, v := range callee.Captured {
		if x.Values[v] = c.Captured[i]; v.Memory {
			x.Values[v] = ir.Deref(c.Captured[i])
		}
	}
	for i, v := range callee.Params {
		stmts = append(stmts, ir.Define(x.Var(v), c.Args[i].Clone(), &c.Base, in))
	}
	define := func(v *ir.Var) { stmts = append(stmts, ir.Define(v, ir.Zero(v.Type), &c.Base, in)) }
	for _, v := range callee.Named {
		define(x.Var(v))
	}
	for _, v := range c.Defines {
		r := ir.Temporary(v.Name, v.Expr())
		r.Assigned, x.results = true, append(x.results, r)
		define(r)
	}
	stmts = append(stmts, x.statements(callee.Body.Stmts)...)
	for i, v := range c.Defines {
		stmts = append(stmts, ir.Define(v, x.results[i].Expr(), &c.Base, in))
	}
	return stmts, !x.failed
}

// statements copies the rest of the callee. What follows a statement that may return goes inside it, wherever that does not.
func (x *expander) statements(stmts []ir.Stmt) (copies []ir.Stmt) {
	for i, s := range stmts {
		if x.budget--; x.budget < 0 {
			x.failed = true
			return nil
		}
		switch j, returns := s.(*ir.Jump); {
		case returns:
			base := x.Base(s)
			for k, r := range x.results {
				copies = append(copies, ir.Store(r.Expr(), x.Expr(j.Values[k]), &base))
			}
			return copies
		case len(ir.JumpsIn(s)) > 0:
			return append(copies, x.Stmt(s, func(inner []ir.Stmt) []ir.Stmt { return x.statements(slices.Concat(inner, stmts[i+1:])) }))
		}
		if copies = append(copies, x.Stmt(s, x.Stmts)); ir.Terminates(s) {
			break
		}
	}
	return copies
}

// Smooth reports whether a small function has no branch, no value that jumps and no infinite slope, so that its derivative cannot mislead.
func Smooth(f *ir.Func) bool {
	smooth := !slices.ContainsFunc(f.Body.Stmts, func(s ir.Stmt) bool { return ir.Blocks(s) != nil })
	ir.EachNode(f.Body, func(e *ir.Expr) {
		atZero, elsewhere := rules.Steep(e)
		smooth = smooth && !e.Discrete && !atZero && !elsewhere
	})
	return smooth
}
