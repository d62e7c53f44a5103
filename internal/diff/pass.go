package diff

import (
	"slices"

	"github.com/adprof/adprof/internal/diff/ir"
)

// This file has the words that the table in passes.go is written in.

// A pass works on the whole program. It reports whether the passes that it repeats with must run again.
type pass func(*compilation) (again bool)

// A step is a pass on one function.
type step struct {
	name string
	run  func(*compilation, *ir.Func) (again bool)
}

// sequence runs passes in turn, until one finds a fault.
func sequence(passes ...pass) pass {
	return func(c *compilation) (again bool) {
		for _, p := range passes {
			again = !c.Failed() && p(c) || again
		}
		return again && !c.Failed()
	}
}

// repeat runs passes until none asks for that again.
func repeat(passes ...pass) pass {
	round := sequence(passes...)
	return func(c *compilation) bool {
		for again := true; again; {
			again = round(c)
		}
		return false
	}
}

// calleesFirst takes each function through some steps. A call passes what its callee reads, so this order saves rounds.
func calleesFirst(steps ...step) pass {
	return func(c *compilation) (again bool) {
		for _, f := range slices.Backward(c.IR.Funcs) {
			for _, s := range steps {
				again = s.run(c, f) || again
				c.after(s.name, f)
			}
		}
		return again
	}
}

// bottomUp takes each function that has source through some steps, strictly after its callees unless those lead back to it.
// The steps change the primal, so its sweeps are taken away.
func bottomUp(steps ...step) pass {
	return func(c *compilation) bool {
		seen := map[*ir.Func]bool{}
		var visit func(*ir.Func)
		visit = func(f *ir.Func) {
			if seen[f] {
				return
			}
			seen[f], f.Backward = true, nil
			for _, callee := range f.Callees() {
				visit(callee)
			}
			for i := 0; i < len(steps) && f.Syntax != nil && f.Library == nil; i++ {
				steps[i].run(c, f)
				c.after(steps[i].name, f)
			}
		}
		for _, f := range c.IR.Funcs {
			visit(f)
		}
		return false
	}
}

// always makes a step that never asks to be repeated, and local one that needs nothing but its function.
func always(name string, run func(*compilation, *ir.Func)) step {
	return step{name, func(c *compilation, f *ir.Func) bool { run(c, f); return false }}
}

func local(name string, run func(*ir.Func)) step {
	return always(name, func(_ *compilation, f *ir.Func) { run(f) })
}

// each makes a pass of one such step.
func each(name string, run func(*compilation, *ir.Func)) pass { return calleesFirst(always(name, run)) }

// eachFresh makes a pass on the functions that have just been lowered.
func eachFresh(name string, run func(*ir.Func)) pass {
	return func(c *compilation) bool {
		for _, f := range c.fresh {
			run(f)
			c.after(name, f)
		}
		return false
	}
}

// whole makes a pass that never asks to be repeated, and again one that may.
func whole(name string, run func(*compilation)) pass {
	return again(name, func(c *compilation) bool { run(c); return false })
}

func again(name string, run func(*compilation) bool) pass {
	return func(c *compilation) bool {
		again := run(c)
		for _, f := range c.IR.Funcs {
			c.after(name, f)
		}
		return again
	}
}
