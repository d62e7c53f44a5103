package derive

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/effects"
)

// rule calls the backward sweep that adprof has for a library's function. Each argument is followed by its adjoints, or by nil.
func (w *deriver) rule(c *ir.Call) {
	w.popSaved(c.Rule)
	var args, floats, adjoints []*ir.Expr
	for _, arg := range c.Args {
		args = append(args, arg)
		for _, part := range ir.FloatsIn(arg) {
			switch {
			case !ir.Differentiated(part):
				args = append(args, ir.Zero(types.Typ[types.UntypedNil]))
			case kind.Reference(part.Type):
				args = append(args, ir.New(ir.OpShadow, part.Type, part))
			default:
				v := ir.Scratch(arg.Hint()+"b", arg.Type)
				w.Add(ir.Let(v, ir.Zero(v.Type)))
				args, floats, adjoints = append(args, ir.Address(v.Expr())), append(floats, arg), append(adjoints, v.Expr())
			}
		}
	}
	for i, t := range kind.Of(c.Sig.Results()) {
		if effects.HasFloats(t) {
			args = append(args, seed(c, i))
		}
	}
	backward := c.InvokeHandwritten(c.Rule.Backward, w.f, args, false)
	for _, i := range c.Rule.Needed {
		for _, s := range ir.SlicesIn(c.Args[i]) {
			backward.Reads = append(backward.Reads, s.Cells.Target()...)
		}
	}
	w.At(c.At, ir.Run(backward))
	for i, arg := range floats {
		w.propagate(arg, stable(adjoints[i]))
	}
}

func (w *deriver) popSaved(r *ir.Rule) {
	if r.Isolates(w.f.Program) {
		w.Call(ir.EndSegment)
		defer w.Call(ir.EndSegment)
	}
	for _, s := range slices.Backward(r.Saved) {
		w.Call(ir.PopSlice, s)
	}
}
