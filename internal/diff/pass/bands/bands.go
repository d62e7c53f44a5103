// Package bands has a backward sweep that goroutines run look up only the parts of a shadow that it uses.
//
// Each goroutine works on a copy of what it looks up. One that takes a band of a grid would otherwise copy, and
// have merged, all of it. The pass follows windows, and applies where the loops use a shadow only through those.
package bands

import "github.com/adprof/adprof/internal/diff/ir"

// Run changes a function's backward sweep.
func Run(f *ir.Func) {
	if !f.Forked {
		return
	}
	others := map[*ir.Var]int{} // the uses of each variable, but for those in windows
	ir.Each(f.Backward, func(s ir.Stmt) { ir.EachRead(s, func(v *ir.Var) { others[v]++ }) })
	ir.EachExec(f.Backward, func(e *ir.Exec) {
		if v := windowed(e); v != nil {
			others[v]--
		}
	})
	whole := map[*ir.Var]*ir.Var{}
	ir.EachExec(f.Backward, func(e *ir.Exec) {
		if v := windowed(e); whole[v] != nil {
			e.Value = ir.ShadowOfSlice.Yields(v.Type, e.Value.WithArg(0, whole[v].Expr()))
		} else if len(e.Defines) == 1 && e.Value != nil && e.Value.Helper == ir.ShadowOfSlice && others[e.Defines[0]] == 0 {
			shadow, slice := e.Defines[0], e.Value.Args[0]
			whole[shadow] = ir.Scratch(slice.Hint()+"Whole", shadow.Type)
			*e = *ir.Run(ir.Shadowed.Yields(shadow.Type, slice), whole[shadow])
		}
	})
}

// windowed returns the variable that a statement cuts a window from, or nil.
func windowed(e *ir.Exec) *ir.Var {
	if e.Value == nil || e.Value.Helper != ir.Window || e.Value.Args[0].Op != ir.OpLocal {
		return nil
	}
	return e.Value.Args[0].Var
}
