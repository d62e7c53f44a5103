package diff

import (
	"fmt"
	"go/types"
	"os"
	"slices"
	"testing"

	"github.com/adprof/adprof/internal/diff/handwritten"
	"github.com/adprof/adprof/internal/diff/ir"
	"github.com/adprof/adprof/internal/diff/lower"
	"github.com/adprof/adprof/internal/diff/pass/needs"
	"github.com/adprof/adprof/internal/diff/pass/record"
	"github.com/adprof/adprof/internal/diff/syntax"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
)

// A compilation is the program on its way through the passes, with what they hand to one another.
type compilation struct {
	*lower.Program
	source      *syntax.Program
	heads       []*types.Func
	original    *compilation // before desugaring, if that has changed anything and --verify needs it
	handwritten *handwritten.Catalog
	options     Options
	observe     observe

	fresh      []*ir.Func // those that have just been lowered
	plan       *record.Plan
	needs      *needs.Needs
	unrecorded *effects.Events // the writes that nothing undoes
	warnings   []string

	calls          []*Call
	parts          map[string][]hold.Part
	sites          map[*ir.Call]*Call
	called         map[*ir.Func]int  // in how many places
	replayed       map[*ir.Func]bool // the callees of the sites that are checkpoints by default
	small, inlined map[*ir.Func]bool // those that may be inlined, and that have been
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

// An observe is shown each function after each pass.
type observe func(pass string, f *ir.Func)

func (c *compilation) after(pass string, f *ir.Func) {
	if c.observe != nil && f.Body != nil && !c.Failed() {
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
