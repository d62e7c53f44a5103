package casetest

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/adprof/adprof/internal/project"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

func TestDifferentiatedADBench(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(filepath.Join(testmod.Shared(t, "adbench"), "*.json"))
	if len(files) != 6 {
		t.Fatalf("found %d reference files, want 6", len(files))
	}
	c := corpus.New(t, testmod.New(t, "testdata/adbench"))
	for _, flags := range []project.Flags{{}, {DefaultNoCheckpoint: true}} {
		p := c.Open()
		_, err := p.SetFlags(flags)
		c.Must(err)
		c.MustInstrument(p)
		for _, file := range files {
			var values [2][]float64
			c.Must(json.Unmarshal([]byte(c.Run(file)), &values))
			if diff := cmp.Diff(values[1], values[0], cmpopts.EquateApprox(1e-10, 0)); diff != "" || len(values[0]) < 19 {
				t.Errorf("%s, with %+v:\n%s", file, flags, diff)
			}
		}
	}
}
