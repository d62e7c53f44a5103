package derive

import (
	"go/types"
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/kind"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

func (w *deriver) call(c *ir.Call) {
	switch {
	case c.Handwritten != nil:
		w.handwritten(c)
	case c.Rule != nil:
		w.rule(c)
	case c.Target != nil:
		w.generated(c, c.Target)
	case c.Lookup != nil:
		w.generated(c, w.f.Program.Uniform(c.Lookup))
	}
}

// generated calls a backward sweep that has the form of the callee's, and passes on the adjoints that it returns.
func (w *deriver) generated(c *ir.Call, callee *ir.Func) {
	inputs, actuals := callee.Inputs(), slices.Concat(c.Captured, c.Args)
	var args, given []*ir.Expr
	for _, v := range callee.Takes() {
		actual := actuals[slices.Index(inputs, v)]
		if !callee.Uniform && !slices.Contains(callee.Reads, v) { // It is a receiver, which only says whose method it is.
			if actual = ir.Zero(actual.Type); !kind.Is[*types.Struct](actual.Type) && !kind.Is[*types.Array](actual.Type) {
				actual = ir.New(ir.OpConvert, actual.Type, actual)
			}
		}
		args = append(args, actual)
	}
	for _, v := range callee.Shadows() {
		args = append(args, shadowFor(v, actuals[slices.Index(inputs, v)]))
	}
	for _, r := range callee.Seeds() {
		args = append(args, seed(c, slices.Index(callee.Results, r)))
	}
	for _, v := range callee.Gives() {
		given = append(given, actuals[slices.Index(inputs, v)])
	}
	w.collect(c, c.Sweep(ir.OpBackward, w.f, args), given)()
}

// shadowFor returns the shadow of an argument. The callee may cut that as it cuts its parameter.
func shadowFor(param *ir.Var, arg *ir.Expr) *ir.Expr {
	if arg.Op == ir.OpConst {
		return arg
	}
	shadow := ir.New(ir.OpShadow, arg.Type, arg)
	if param.Cut {
		shadow.Bounds = ir.Max
	}
	return shadow
}

// seed returns the adjoint of a call's i'th result.
func seed(c *ir.Call, i int) *ir.Expr {
	if i < len(c.Defines) && c.Defines[i].Active {
		return adjoint(c.Defines[i].Expr())
	}
	return ir.Zero(c.Sig.Results().At(i).Type())
}

// collect makes a backward call that returns the adjoints of some arguments. Its result passes those on.
func (w *deriver) collect(c *ir.Call, backward *ir.Expr, args []*ir.Expr) (passOn func()) {
	s := ir.Run(backward)
	for _, arg := range args {
		target := ir.Blank()
		if arg.Active {
			target = ir.Scratch("argb", arg.Type).Expr()
			s.Defines = append(s.Defines, target.Var)
		}
		s.Targets = append(s.Targets, target)
	}
	adjoints := s.Targets
	if w.At(c.At, s); s.Defines == nil {
		s.Targets = nil
	}
	return func() {
		for i, arg := range args {
			w.propagate(arg, stable(adjoints[i]))
		}
	}
}

// handwritten calls the user's backward sweep or joint routine, with the memory that it expects.
func (w *deriver) handwritten(c *ir.Call) {
	u, around := c.Handwritten, w.plan.Around[c]
	if around.Isolates(w.f.Program) {
		w.Call(ir.EndSegment)
		defer w.Call(ir.EndSegment)
	}
	setAside := w.setAside(u, around)
	w.restore(around.Outputs)
	w.restore(around.Inputs)
	var args, given []*ir.Expr
	if c.IsMethod() {
		args = append(args, c.Args[0])
	}
	var filled []func()
	for _, s := range u.Slots {
		args = append(args, w.argument(c, s, &filled))
	}
	for _, i := range u.Returned {
		given = append(given, c.Args[i])
	}
	passOn := w.collect(c, c.InvokeHandwritten(u.Backward, w.f, args, u.Backward.Signature().Variadic()), given)
	if slices.ContainsFunc(args, func(arg *ir.Expr) bool { return arg.Helper == ir.LinkShadows }) {
		w.Call(ir.UnlinkShadows)
	}
	if w.restore(around.Earlier); setAside {
		w.Call(ir.PutBack)
	}
	// The adjoints of numbers are passed on last, when their operands are as they were before the call.
	passOn()
	for _, passOn := range filled {
		passOn()
	}
}

func (w *deriver) restore(saved ir.Selection) {
	if !saved.Empty() {
		w.Call(ir.Restore)
	}
}

// setAside copies the unexported variables of other packages that the backward call is about to wind back,
// and reports whether there are any. The entry point cannot put those back, so it is done at once.
func (w *deriver) setAside(u *ir.Handwritten, around record.Around) bool {
	list := ir.Scratch("aside", nil)
	stmts := []ir.Stmt{ir.Run(ir.SetAside.Call(), list)}
	for _, saved := range around.All() {
		for _, v := range saved.Globals {
			if slices.Contains(u.Unexported, v.Var) {
				stmts = append(stmts, ir.HoldExposed(list, v))
			}
		}
	}
	if len(stmts) > 1 {
		w.Add(&ir.Block{Stmts: stmts})
	}
	return len(stmts) > 1
}

// argument returns what goes in a slot. If that is a variable which the call fills, it adds the way to pass that on.
func (w *deriver) argument(c *ir.Call, s ir.Slot, filled *[]func()) *ir.Expr {
	switch {
	case s.Role == ir.ValueSlot:
		return c.Args[s.Index]
	case s.Role == ir.SeedSlot && s.Index < len(c.Defines) && effects.HasReferences(s.Type):
		return adjointValue(c.Defines[s.Index].Expr())
	case s.Role == ir.SeedSlot:
		return seed(c, s.Index)
	}
	arg := c.Args[s.Index]
	if declared := sweep.Inputs(c.Callee.Origin().Signature())[s.Index].Type(); types.Identical(s.Type, declared) || kind.Reference(arg.Type) {
		return adjointValue(arg)
	}
	v := ir.Scratch(arg.Hint()+"b", sweep.Inputs(c.Callee.Signature())[s.Index].Type())
	if effects.HasReferences(arg.Type) {
		w.Add(ir.Run(adjointValue(arg), v))
	} else {
		w.Add(ir.Let(v, ir.Zero(v.Type)))
	}
	*filled = append(*filled, func() { w.propagate(arg, stable(v.Expr())) })
	return ir.Address(v.Expr())
}

// adjointValue returns a value of the same form as e, whose references lead to the adjoints of what those of e lead to.
func adjointValue(e *ir.Expr) *ir.Expr {
	if slice, ok := effects.Core(e.Type).(*types.Slice); ok && !effects.HasReferences(slice.Elem()) {
		return ir.New(ir.OpShadow, e.Type, e)
	}
	return ir.LinkShadows.Yields(e.Type, e)
}
