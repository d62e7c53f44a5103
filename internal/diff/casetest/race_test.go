package casetest

import (
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/randprog"
)

var racing = flag.Int("racing", 0, "how many random programs of each kind TestWithRaceDetector adds to the hand-written ones; with 0 it is skipped")

// The detector ends a program with an error if either of its sweeps has a race. Only programs that start goroutines are drawn.
func TestWithRaceDetector(t *testing.T) {
	if *racing == 0 {
		t.Skip("it compiles the runtime and gonum again, so it runs only with -racing")
	}
	t.Parallel()
	m := corpus.Module(t)
	m.Target.Env = []string{"GOFLAGS=-race " + os.Getenv("GOFLAGS"), "GOMAXPROCS=4", "GORACE=halt_on_error=1 atexit_sleep_ms=0"}
	names := addCases(m, "testdata/primals/fork*", "testdata/primals/workers")
	for seed, left := *corpus.Seed, *racing; left > 0; seed++ {
		program := randprog.Program(seed)
		if text, _ := fs.ReadFile(program, "f.go"); strings.Contains(string(text), "halves") {
			names, left = append(names, fmt.Sprint("crossed", seed)), left-1
			corpus.Add(m, names[len(names)-1], program)
		}
	}
	for seed, left := *corpus.Seed, *racing; left > 0; seed++ {
		if text := randomPrimal(rand.New(rand.NewPCG(seed, 5))); strings.Count(text, "parallel(") > 1 {
			names, left = append(names, fmt.Sprint("primal", seed)), left-1
			m.Write(names[len(names)-1]+"/f.go", text)
		}
	}
	m.UseGonum()
	m.KeepOnFailure()
	c := corpus.Judged(t, m, names)
	if all := c.Inhibit(nil); !testing.Short() {
		c.Inhibit(c.RandomSites(all, rand.New(rand.NewPCG(*corpus.Seed, 7)), 1))
	}
}
