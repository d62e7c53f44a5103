package instrument_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/testmod"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func golden(t *testing.T, path, got string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || string(want) != got {
		t.Errorf("%s: %v; if the change is right, run go test -update\n%s", path, err, cmp.Diff(string(want), got))
	}
}

// Each package of testdata/replay is one way for a replay to go wrong.
func TestReplaysDoNotShow(t *testing.T) {
	t.Parallel()
	mains, _ := filepath.Glob("testdata/replay/*/f.go")
	for i, path := range mains {
		mains[i] = filepath.Base(filepath.Dir(path))
	}
	c := corpus.HandWritten(t, testmod.New(t, "testdata/replay"), mains)

	var list strings.Builder
	sites, err := c.Open().Sites()
	c.Must(err)
	c.Must(report.Sites(&list, sites, "text"))
	golden(t, "testdata/replay.golden", c.WithoutFolder(list.String()))

	all := c.Inhibit(nil)
	c.Exec("go", "vet", "./...")
	rng := rand.New(rand.NewPCG(1, 1))
	if c.Inhibit(c.RandomSites(all, rng, 0.5)); !testing.Short() {
		c.Inhibit(c.RandomSites(all, rng, 1))
	}

	c.CheckVerified()
}
