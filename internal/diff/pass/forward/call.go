package forward

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/load"
)

func (w *builder) call(c *ir.Call) {
	switch {
	case c.Handwritten != nil:
		w.handwritten(c)
	case c.Rule != nil:
		w.At(c.At, ir.Run(c.InvokeHandwritten(c.Rule.Forward, w.f, c.Args, false), c.Defines...))
		if c.Rule.Isolates(w.f.Program) {
			w.Call(ir.Isolate)
			defer w.Call(ir.Rejoin)
		}
		for _, s := range c.Rule.Saved {
			w.Call(ir.PushSlice, s)
		}
	case c.HasSweeps():
		w.At(c.At, ir.Run(c.Sweep(ir.OpForward, w.f, slices.Concat(c.Captured, c.Args)), c.Defines...))
	default:
		w.At(c.At, ir.Run(c.Primal(), c.Defines...))
		w.track(c)
	}
}

// track tells the runtime of active memory that a call of code which adprof has not written hands out.
func (w *builder) track(c *ir.Call) {
	tell := func(root *ir.Expr, cells effects.Cells) {
		if place := cells.Place(); place.Needs(effects.Floats) {
			w.Add(ir.TrackFloats(root, place))
		}
	}
	for _, v := range c.Defines {
		if effects.HasReferences(v.Type) {
			tell(v.Expr(), v.Cells)
		}
	}
	if !c.Info.Allocates() {
		return
	}
	stores := c.Info.Stores()
	for _, arg := range ir.Operands(c) {
		if effects.HasReferences(arg.Type) && len(arg.Cells.All().Among(stores)) > 0 {
			tell(arg, arg.Cells)
		}
	}
	for _, v := range w.f.Scope.Globals() {
		if global := ir.Global(v, w.f.Scope); load.CanName(w.f.Package, v) && len(global.Cells.All().Among(stores)) > 0 {
			tell(ir.Address(global), global.Cells)
		}
	}
}

// handwritten calls the user's forward sweep, or for a joint routine the primal, and saves memory around it.
func (w *builder) handwritten(c *ir.Call) {
	around, value := w.plan.Around[c], c.Primal()
	if fwd := c.Handwritten.Forward; fwd != nil {
		value = c.InvokeHandwritten(fwd, w.f, c.Args, c.Spread)
	}
	if around.Isolates(w.f.Program) {
		w.Call(ir.Isolate)
		defer w.Call(ir.Rejoin)
	}
	w.save(c, around.Earlier)
	// The inputs are copied before the call, but go on the tape after what that pushes.
	push := ir.Scratch("pushInputs", nil)
	if !around.Inputs.Empty() {
		w.Add(ir.Run(ir.SaveLater.Call(list(c, around.Inputs)), push))
	}
	w.At(c.At, ir.Run(value, c.Defines...))
	if w.track(c); !around.Inputs.Empty() {
		w.Add(ir.Run(ir.New(ir.OpApply, nil, push.Expr())))
	}
	w.save(c, around.Outputs)
}

func (w *builder) save(c *ir.Call, s ir.Selection) {
	if !s.Empty() {
		w.Call(ir.Save, list(c, s))
	}
}

// list returns the function that lists a selection of a call's memory.
func list(c *ir.Call, s ir.Selection) *ir.Expr {
	e := &ir.Expr{Op: ir.OpList, Memory: &ir.Selection{Globals: s.Globals}}
	for i, place := range s.Inputs {
		if place.Needs(effects.Snapshot) {
			e.Args, e.Memory.Inputs = append(e.Args, c.Args[i]), append(e.Memory.Inputs, place)
		}
	}
	return e
}
