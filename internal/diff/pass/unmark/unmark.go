// Package unmark takes the region from each loop that has no directive, and whose steps leave nothing on the tape.
// No shape could gain anything there, and a plain loop is faster. The pass takes both finished sweeps.
package unmark

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/source/region"
)

// Run changes a function's primal and its sweeps.
func Run(f *ir.Func) {
	taping := map[*ir.Region]bool{}
	eachUnmarked(f.Forward, func(l *ir.Loop) { taping[l.Region] = tapes(l.Body) })
	for _, tree := range []*ir.Block{f.Body, f.Forward, f.Backward} {
		eachUnmarked(tree, func(l *ir.Loop) {
			if !taping[l.Region] {
				l.Region, l.Body.Stmts = nil, slices.DeleteFunc(l.Body.Stmts, isReach)
			}
		})
	}
}

func eachUnmarked(in *ir.Block, visit func(*ir.Loop)) {
	ir.Each(in, func(s ir.Stmt) {
		if l, ok := s.(*ir.Loop); ok && l.Region != nil && l.Region.Unmarked {
			visit(l)
		}
	})
}

// tapes reports whether code pushes in a loop of its own or in a callee. The few variables of a step take less than its snapshot would.
func tapes(body *ir.Block) (found bool) {
	ir.EachNode(body, func(e *ir.Expr) {
		found = found || e.Op == ir.OpForward || e.Op == ir.OpHelper && e.Helper != ir.Sincos || e.Op == ir.OpApply
	})
	ir.Each(body, func(s ir.Stmt) {
		if l, ok := s.(*ir.Loop); ok {
			ir.EachNode(l, func(e *ir.Expr) { found = found || e.Op == ir.OpPush })
		}
	})
	return found
}

func isReach(s ir.Stmt) bool {
	c, ok := s.(*ir.Comment)
	return ok && c.Text == region.ReachMark
}
