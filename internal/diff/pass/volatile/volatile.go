// Package volatile protects the backward sweep from passive code, which runs as it is and pushes nothing.
//
// Each value that the backward sweep loads from memory which such code may overwrite is
// replaced by a variable, to which the forward sweep copies it. The backward sweep must then be made anew.
package volatile

import (
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/load"
)

// Writes returns the writes that nothing undoes.
func Writes(p *ir.Program) *effects.Events {
	writes := p.Flow.NewEvents()
	for _, f := range p.Funcs {
		ir.Each(f.Body, func(s ir.Stmt) {
			if c, ok := s.(*ir.Call); ok && !c.HasSweeps() {
				writes.Add(c.Info.Overwrites(), c.Pos)
			} else if e, ok := s.(*ir.Exec); ok {
				writes.Add(e.Overwrites, e.When)
			}
		})
	}
	for _, h := range p.Heads {
		// A pop would change what the entry point cannot put back.
		for _, v := range h.Scope.Globals() {
			if !load.CanName(h.Package, v) {
				writes.Add(h.Scope.Memory(v).All().Written(), effects.Always)
			}
		}
	}
	writes.Solve()
	return writes
}

// Run changes a function, given those writes and what its backward sweep evaluates. It reports whether it has copied anything.
func Run(f *ir.Func, writes *effects.Events, evaluated map[*ir.Expr]bool) bool {
	c := &copier{writes: writes, evaluated: evaluated}
	if c.block(f.Body, nil); c.copied {
		f.Backward = nil
	}
	return c.copied
}

type copier struct {
	writes    *effects.Events
	evaluated map[*ir.Expr]bool
	copied    bool
}

func (c *copier) block(b *ir.Block, in *ir.Loop) {
	stmts := b.Stmts
	b.Stmts = nil
	for _, s := range stmts {
		if a, ok := s.(*ir.Assign); !ok || !a.Pinned {
			c.statement(b, s, in)
		}
		if call, ok := s.(*ir.Call); ok && call.Rule != nil {
			c.rule(call)
		}
		b.Stmts = append(b.Stmts, s)
		ir.EachBlock(s, in, c.block)
	}
}

// statement gives each volatile load in a statement one variable, wherever it stands there. So u[i] += v stays an increment.
func (c *copier) statement(b *ir.Block, s ir.Stmt, in *ir.Loop) {
	walk := func(visit func(*ir.Expr)) {
		for _, operand := range ir.Operands(s) {
			operand.Walk(visit)
		}
	}
	walk(func(n *ir.Expr) {
		if !c.evaluated[n] || !c.writes.After(n.Load(), s.Common().Pos) {
			return
		}
		load := n.Clone()
		v := b.Pin(load.Hint(), load, s, in)
		walk(func(other *ir.Expr) {
			if ir.Same(other, load) {
				*other = *v.Expr()
			}
		})
		c.copied = true
	})
}

// rule has the volatile slices that a rule needs pushed whole.
func (c *copier) rule(call *ir.Call) {
	before := len(call.Rule.Saved)
	call.Rule.Saved = nil
	for _, i := range call.Rule.Needed {
		for _, s := range ir.SlicesIn(call.Args[i]) {
			if c.writes.After(s.Cells.Target(), call.Pos) {
				call.Rule.Saved = append(call.Rule.Saved, s)
			}
		}
	}
	c.copied = c.copied || len(call.Rule.Saved) > before
}
