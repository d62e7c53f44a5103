package ranges

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/affine"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
)

var one = affine.Plain(ir.Int(1))

// interval returns the least and the greatest value of an index into a slice, if it can tell.
func (w *finder) interval(e, slice *ir.Expr) (low, high affine.Form, known bool) {
	if !affine.IsInt(e) {
		return low, high, false
	} else if n, ok := e.Int(); ok {
		return affine.Plain(ir.Int(n)), affine.Plain(ir.Int(n)), true
	}
	switch v := e.Var; {
	case w.fixed(e, slice):
		return affine.Plain(e), affine.Plain(e), true
	case v != nil && v.Def != nil:
		return w.interval(v.Def.RHS, slice)
	case v != nil && v.Counter && v.Loop.Last != nil:
		first, last := v.Loop.Start, v.Loop.Last
		if v.Loop.Down {
			first, last = last, first
		}
		low, _, known = w.interval(first, slice)
		_, high, also := w.interval(last, slice)
		return low, high, known && also
	case e.Op == ir.OpBuiltin && e.Name == "len":
		if length := affine.Of(e, affine.Recomputed).Expr(); !ir.Same(length, e) {
			return w.interval(length, slice)
		}
	case e.Op == ir.OpBinary:
		return w.operation(e, slice)
	}
	return low, high, false
}

func (w *finder) operation(e, slice *ir.Expr) (low, high affine.Form, known bool) {
	a, b, known := w.interval(e.Args[0], slice)
	c, d, also := w.interval(e.Args[1], slice)
	switch known = known && also; e.Tok {
	case token.ADD:
		return a.Plus(1, c), b.Plus(1, d), known
	case token.SUB:
		return a.Plus(-1, d), b.Plus(-1, c), known
	case token.MUL:
		var corners []affine.Form
		for _, pair := range [][2]affine.Form{{a, c}, {a, d}, {b, c}, {b, d}} {
			corners = append(corners, affine.Plain(ir.Binary(token.MUL, kind.Int, pair[0].Expr(), pair[1].Expr())))
		}
		return extreme("min", corners), extreme("max", corners), known
	}
	return low, high, false
}

// fixed reports whether an integer is a path, or the length of one, that follows no pointer which the slice does not.
func (w *finder) fixed(e, slice *ir.Expr) bool {
	if e.Op == ir.OpBuiltin && e.Name == "len" && kind.Is[*types.Slice](e.Args[0].Type) {
		e = e.Args[0]
	}
	return w.isPath(e) && !e.Any(func(n *ir.Expr) bool {
		return n.Op == ir.OpDeref && !slice.Any(func(m *ir.Expr) bool { return ir.Same(m, n) })
	})
}

// extreme returns the min or the max of some forms. Of two that differ by a constant it needs only one.
func extreme(name string, forms []affine.Form) affine.Form {
	var kept []affine.Form
	for _, f := range forms {
		i := slices.IndexFunc(kept, func(g affine.Form) bool { _, known := f.Plus(-1, g).Value(); return known })
		if i < 0 {
			kept = append(kept, f)
		} else if beyond, _ := f.Plus(-1, kept[i]).Value(); beyond > 0 == (name == "max") {
			kept[i] = f
		}
	}
	if len(kept) == 1 {
		return kept[0]
	}
	call := ir.Builtin(name, kind.Int)
	for _, f := range kept {
		call.Args = append(call.Args, f.Expr())
	}
	return affine.Plain(call)
}
