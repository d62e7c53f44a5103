package instrument

import (
	"fmt"

	"github.com/adprof/adprof/internal/effects"
)

// watch writes what precedes a run of a site's callee under --verify, and returns what follows it.
func (c checkpointer) watch(replay bool, results string) (after string) {
	done, outputs := c.local("done"), c.local("outputs")
	c.printf("%s := %s.Verify(%s, %t, func(%s *%s.Memory) {\n%s})", done, c.tape, c.variable, replay, outputs, c.runtime(), c.inputs(outputs, effects.Output, c.site))
	return fmt.Sprintf("\n%s(%s)", done, results)
}

// watchField returns the field Watch of an ad.Region, which only --verify sets.
func (a *areaWriter) watchField() string { return "" }

// addChecks makes the edits of --verify that belong to no site.
func (w *twin) addChecks() {}
