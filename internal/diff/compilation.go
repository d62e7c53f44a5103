package diff

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/pass/needs"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/external"
)

// A compilation is the program on its way through the passes, with what they hand to one another.
type compilation struct {
	*lower.Program
	handwritten *handwritten.Catalog
	externals   external.Set
	observe     observe

	fresh      []*ir.Func // those that have just been lowered
	plan       *record.Plan
	needs      *needs.Needs
	unrecorded *effects.Events // the writes that nothing undoes
	warnings   []string
}

func (c *compilation) warn(warnings []string) { c.warnings = append(c.warnings, warnings...) }

// expose lets the sweeps of a function get at the memory that they save around hand-written calls.
func (c *compilation) expose(f *ir.Func) {
	ir.Each(f.Body, func(s ir.Stmt) {
		if call, ok := s.(*ir.Call); ok && call.Handwritten != nil {
			for _, saved := range c.plan.Around[call].All() {
				c.Expose(f, call, saved)
			}
		}
	})
}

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
			again = len(c.Faults) == 0 && p(c) || again
		}
		return again && len(c.Faults) == 0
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

func always(name string, run func(*compilation, *ir.Func)) step {
	return step{name, func(c *compilation, f *ir.Func) bool { run(c, f); return false }}
}

func local(name string, run func(*ir.Func)) step {
	return always(name, func(_ *compilation, f *ir.Func) { run(f) })
}

func each(name string, run func(*compilation, *ir.Func)) pass { return calleesFirst(always(name, run)) }

func eachFresh(name string, run func(*ir.Func)) pass {
	return func(c *compilation) bool {
		for _, f := range c.fresh {
			run(f)
			c.after(name, f)
		}
		return false
	}
}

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

// An observe is shown each function after each pass.
type observe func(pass string, f *ir.Func)

func (c *compilation) after(pass string, f *ir.Func) {
	if c.observe != nil && f.Body != nil && len(c.Faults) == 0 {
		c.observe(pass, f)
	}
}

// observer returns what checks the trees in tests, and prints the function that $ADPROF_FUNC names; or nil.
func observer() observe {
	name, shown := os.Getenv("ADPROF_FUNC"), map[*ir.Func][]string{}
	if name == "" && !testing.Testing() {
		return nil
	}
	return func(pass string, f *ir.Func) {
		if err := f.Check(); err != nil {
			panic(fmt.Sprintf("after %s: %v", pass, err))
		}
		if name == "" || name != f.Primal && name != f.ForwardName {
			return
		}
		trees := f.Trees()
		for _, tree := range trees {
			if !slices.Contains(shown[f], tree) {
				fmt.Fprintf(os.Stderr, "after %s: %s", pass, tree)
			}
		}
		shown[f] = trees
	}
}
