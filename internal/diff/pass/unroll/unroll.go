// Package unroll writes out the steps of a short loop over an array, so that pass split can
// give each element a variable, and a function that has such a loop can be inlined.
//
// It replaces loops of the primal with copies of their bodies.
package unroll

import (
	"go/types"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
)

// These bound the steps of a loop that is written out, and the nodes that it then has.
const (
	mostSteps = 4
	largest   = 400
)

// Run changes a function's primal.
func Run(f *ir.Func) { block(f.Body, nil) }

func block(b *ir.Block, in *ir.Loop) {
	var stmts []ir.Stmt
	for _, s := range b.Stmts {
		ir.EachBlock(s, in, block)
		l, _ := s.(*ir.Loop)
		if values := steps(l); values == nil {
			stmts = append(stmts, s)
		} else {
			for _, i := range values {
				stmts = append(stmts, step(l, i, in)...)
			}
		}
	}
	b.Stmts = stmts
}

// steps returns the values of a loop's counter, or nil if it is to stay a loop.
func steps(l *ir.Loop) (values []int) {
	if l == nil || l.Last == nil || l.Region != nil || l.Counter.Quoted || len(ir.JumpsIn(l)) > 0 {
		return nil
	}
	first, known := l.Start.Int()
	last, also := l.Last.Int()
	by, indexes := 1, false
	if l.Down {
		by = -1
	}
	count := (last-first)*by + 1
	ir.EachNode(l.Body, func(e *ir.Expr) { indexes = indexes || e.OfArray() && e.Args[1].Var == l.Counter })
	if !known || !also || !indexes || count > mostSteps || count*ir.Size(l.Body) > largest || !ir.Copyable(l.Body) {
		return nil
	}
	for k := range count {
		values = append(values, first+k*by)
	}
	return values
}

// step returns a copy of the body. The counter stays a variable except where it is an index in range,
// since Go refuses some constants, such as a divisor of zero, even in code that does not run.
func step(l *ir.Loop, i int, in *ir.Loop) []ir.Stmt {
	c := &ir.Copier{Replaced: &l.Base, Loop: in, Values: map[*ir.Var]*ir.Expr{}}
	counter := c.Var(l.Counter)
	c.AdaptNode = func(e *ir.Expr) *ir.Expr {
		if e.OfArray() && e.Args[1].Var == counter && 0 <= i && int64(i) < effects.Core(e.Args[0].Type).(*types.Array).Len() {
			e.Args[1] = ir.Int(i)
		}
		return e
	}
	return append([]ir.Stmt{ir.Define(counter, ir.Int(i), &l.Base, in)}, c.Stmts(l.Body.Stmts)...)
}
