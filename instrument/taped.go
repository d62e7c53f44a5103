package instrument

import (
	"fmt"
	"strings"

	"github.com/adprof/adprof/internal/effects"
	"github.com/adprof/adprof/internal/source/sweep"
)

// This file writes the inhibited call of a site that has a helper of its own.

// tapedPlainly writes the end of a helper that tapes the call.
func (c checkpointer) tapedPlainly() {
	assign, results := c.capture()
	c.Printf("%s%s\n%s.Inhibited(%s)\nreturn %s", assign, c.invoke(c.site.callee), c.Gen(), c.tape, results)
}

// taped does that too, but in a profiling build the helper measures the call. Holds is the statements that fill its snapshot.
func (c checkpointer) taped(snapshot, holds string) {
	if !c.Profile {
		c.tapedPlainly()
		return
	}
	c.Printf("if !%s.Measuring(%s) {", c.Gen(), c.tape)
	c.tapedPlainly()
	c.Printf("}")
	call, sizes := c.local("call"), []string{"0"}
	for i, p := range c.arguments() {
		sizes = append(sizes[:i], fmt.Sprintf("%s.SizeOf(%s)", c.Gen(), p.name))
	}
	c.Printf("%s := %s.Measure(%s, %s, %s, %s)", call, c.Gen(), c.tape, c.variable, strings.Join(sizes, "+"), fmt.Sprintf("func(%s *%s.Memory) {\n%s}", snapshot, c.Gen(), holds))
	// Only in generated sweeps is it sure that an untaped run does nothing that the taped one does not.
	if c.site.replay.Direct && c.site.saving() == nil && !c.Verify {
		c.Printf("%s.Try(%s, func() {\n%s})", call, c.lister(snapshot, c.inputs(snapshot, effects.Output, c.site)), c.trial())
	}
	assign, results := c.capture()
	stores, handed := "nil", ""
	if c.site.replay.Direct && c.site.handsOut() {
		stores, handed = c.lister(snapshot, c.inputs(snapshot, effects.Moved, c.site))+", "+c.site.fields(effects.Floats), results
	}
	c.Printf("%s.Begin(%s)\n%s%s", call, stores, assign, c.invoke(c.site.callee))
	c.Printf("%s.End(%s)\n%s.Inhibited(%s)\nreturn %s", call, handed, c.Gen(), c.tape, results)
}

// trial returns statements that run the callee as a checkpoint would, and keep nothing.
func (c checkpointer) trial() (text string) {
	if !c.site.handsOut() && !c.program.irreplaceable(c.site.callee) {
		text = fmt.Sprintf("if !%s.Fuses {\n%s\nreturn\n}\n", c.Gen(), c.invoke(sweep.Sibling(c.site.callee, sweep.Primal)))
	}
	return text + fmt.Sprintf("%s := %s.FirstRun(%s, nil)\n%s\n%[1]s.End()\n", c.local("run"), c.Gen(), c.tape, c.invoke(c.site.callee))
}
