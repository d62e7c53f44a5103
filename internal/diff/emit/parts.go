package emit

import (
	"fmt"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/pass/ranges"
	"github.com/adprof/adprof/internal/effects/hold"
)

// Parts spells what a function does with its slices, for the snapshots of its calls.
func Parts(p *lower.Program, f *ir.Func, uses []ranges.Use) (parts []hold.Part) {
	w := newWriter(p, f)
	text := func(e *ir.Expr) string {
		return w.text(e.Rewrite(func(n *ir.Expr) *ir.Expr {
			if n.Op != ir.OpLocal {
				return nil
			}
			return ir.Verbatim(fmt.Sprintf(hold.Input, slices.Index(f.Params, n.Var)), n.Type)
		}))
	}
	bounds := func(r *ranges.Range) *hold.Range {
		if r == nil {
			return nil
		}
		return &hold.Range{Low: text(r.Low), High: text(r.High)}
	}
	for _, u := range uses {
		parts = append(parts, hold.Part{Slice: text(u.Slice), Touched: bounds(u.Touched), Filled: bounds(u.Filled)})
	}
	return parts
}
