package casetest

import (
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
)

// The extra runs of --verify call the primal, which orders goroutines and ranges over maps otherwise than the sweeps do.
func TestVerifyRaisesNoFalseAlarm(t *testing.T) {
	t.Parallel()
	patterns := []string{"testdata/primals/forks", "testdata/primals/tables", "testdata/primals/unwound"}
	if !testing.Short() {
		for _, name := range []string{"complexes", "deferred", "forkedsites", "gonum", "gotos", "iterators", "meetings", "sorting", "workers"} {
			patterns = append(patterns, "testdata/primals/"+name)
		}
	}
	m := corpus.Module(t)
	names := addCases(m, patterns...)
	m.UseGonum()
	corpus.Judged(t, m, names).CheckVerified()
}
