package instrument

import (
	"testing"

	"github.com/adprof/adprof/internal/testkit/testmod"
)

// A list of places may lead to more memory than a run uses. That must neither change a peak nor raise an alarm.
func TestMemoryThatARunOnlyLeadsTo(t *testing.T) {
	t.Parallel()
	m := testmod.New(t, "testdata/judge")
	c := judged(t, m, addCases(m, "testdata/primals/unread", "testdata/primals/passivestate", "testdata/primals/backpointer"))
	c.checkTuning(c.inhibit(nil), "1.2x")
	c.checkVerified()
}
