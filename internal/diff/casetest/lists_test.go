package casetest

import (
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
)

// A list of places may lead to more memory than a run uses. That must neither change a peak nor raise an alarm.
func TestMemoryThatARunOnlyLeadsTo(t *testing.T) {
	t.Parallel()
	m := corpus.Module(t)
	c := corpus.Judged(t, m, addCases(m, "testdata/primals/unread", "testdata/primals/passivestate", "testdata/primals/backpointer"))
	c.CheckTuning(c.Inhibit(nil), "1.2x")
	c.CheckVerified()
}
