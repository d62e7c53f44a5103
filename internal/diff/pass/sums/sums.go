// Package sums gathers in a variable what a loop of the backward sweep adds to the adjoint of one place in memory.
//
// While the primal's loop leaves the place alone nothing reads its adjoint, so the additions can wait
// until the loop has ended. The pass takes a backward sweep whose adjoints are still ir.OpAdjoint.
package sums

import (
	"go/token"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

// Run changes a function's backward sweep.
func Run(f *ir.Func) { (&gatherer{f: f}).block(f.Backward) }

// A gatherer has the sums of one loop, or of none.
type gatherer struct {
	f    *ir.Func
	loop *ir.Loop // of the primal
	sums []sum
}

type sum struct {
	v       *ir.Var
	adjoint *ir.Expr
}

func (g *gatherer) block(b *ir.Block) {
	var out ir.Builder
	for _, s := range b.Stmts {
		if l, ok := s.(*ir.Loop); ok {
			out.On(l.Origin, func() { g.around(&out, l) })
		} else {
			g.statement(s)
			out.Add(s)
		}
	}
	b.Stmts = out.Stmts
}

// around adds a loop, with its sums.
func (g *gatherer) around(out *ir.Builder, l *ir.Loop) {
	inner := &gatherer{f: g.f}
	if l.Region == nil {
		inner.loop = l.Origin.(*ir.Loop)
	}
	inner.block(l.Body)
	for _, s := range inner.sums {
		out.Add(ir.Let(s.v, ir.Zero(s.v.Type)))
	}
	out.Add(l)
	for _, s := range inner.sums {
		add := ir.Set(s.adjoint, token.ADD_ASSIGN, s.v.Expr())
		add.Origin = l.Origin
		g.statement(add)
		// The place may not exist if the loop has not run.
		out.Add(ir.If(ir.Compare(token.NEQ, s.v.Expr(), ir.Int(0)), add))
	}
}

func (g *gatherer) statement(s ir.Stmt) {
	for _, b := range ir.Blocks(s) {
		g.block(b)
	}
	add, ok := s.(*ir.Exec)
	if !ok || g.loop == nil || add.Tok != token.ADD_ASSIGN && add.Tok != token.SUB_ASSIGN || add.Targets[0].Op != ir.OpAdjoint {
		return
	}
	adjoint := add.Targets[0]
	place := adjoint.Args[0].Args[0]
	if !place.InMemory() || !kind.Number(place.Type) || !g.f.Portable(place, g.loop) ||
		place.Any(func(n *ir.Expr) bool { return n.Helper == ir.Entry }) { // Nothing says whether the loop stores to it.
		return
	}
	i := slices.IndexFunc(g.sums, func(s sum) bool { return ir.Same(s.adjoint, adjoint) })
	if i < 0 {
		i, g.sums = len(g.sums), append(g.sums, sum{ir.Scratch(place.Hint()+"Sum", place.Type), adjoint})
	}
	add.Targets[0] = g.sums[i].v.Expr()
}
