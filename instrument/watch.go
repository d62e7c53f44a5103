package instrument

import (
	"fmt"
	"go/ast"
	"slices"
	"strings"

	"github.com/adprof/adprof/directives"
	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/effects/hold"
)

// inputNeeds is all that a replay reads.
const inputNeeds = effects.Snapshot | effects.ReadOnly

// lister spells a function that fills a list of places.
func (w *rewriter) lister(memory string, body *hold.Writer) string {
	return fmt.Sprintf("func(%s *%s.Memory) {\n%s}", memory, w.Gen(), body)
}

// watch writes what precedes a run of a site's callee under --verify, and returns what follows it.
func (c checkpointer) watch(replay bool, results string) (after string) {
	done, memory := c.local("done"), c.local("memory")
	inputs := c.inputs(memory, inputNeeds, c.site)
	for _, p := range c.data() {
		if leadsToFloats(p.typ) {
			inputs.Self(p.name)
		}
	}
	c.Printf("%s := %s.WatchCall(%s, %s, %t, %s, %s, %s)", done, c.Gen(), c.tape, c.variable, replay,
		c.lister(memory, inputs), c.lister(memory, c.inputs(memory, effects.Output, c.site)), c.site.fields(effects.Output))
	// A result may also lead to memory that the call has nothing to do with, such as its owner.
	reached := hold.Into(memory, effects.Output, c.Imports, c.local)
	for i, name := range strings.Split(results, ", ")[:min(len(c.results), len(c.site.replay.Results))] {
		reached.References(name, c.results[i], c.site.replay.Results[i])
	}
	return fmt.Sprintf("\n%s(%s, %s)", done, c.lister(memory, reached), results)
}

// watchField returns the field Watch of a gen.Region, which only --verify sets.
func (a *regionWriter) watchField() string {
	if !a.Verify || a.Kind == directives.FixedPoint {
		return ""
	}
	memory := a.names.Fresh("memory")
	inputs, outputs := a.holding(memory, inputNeeds), a.holding(memory, effects.Output)
	for _, v := range a.locals {
		if _, inValues := a.rerun.Values[v]; !inValues {
			continue
		}
		if inputs.Self(v.Name()); slices.ContainsFunc(a.Stmts, func(s ast.Stmt) bool { return a.assigns(s, v) }) {
			outputs.Self(v.Name())
		}
	}
	for _, name := range a.kept {
		outputs.Self(name)
	}
	return fmt.Sprintf("Watch: %s.WatchRegion(%s, %s, %s, %s, %s),\n", a.Gen(), a.tape, a.siteVariable(a.markedRegion), a.lister(memory, inputs), a.lister(memory, outputs), a.site.fields(effects.Output))
}
