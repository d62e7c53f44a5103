package casetest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/corpus"
	"github.com/adprof/adprof/internal/testkit/randprog"
)

var (
	without = flag.String("without", "", fmt.Sprint("features to leave out of the crossed programs, with commas between them, of ", randprog.Features))
	batch   = flag.Uint64("batch", 50, "how many crossed programs share a module; 1 shows whether a failure is due to a neighbour")
	write   = flag.String("write", "", "a `folder` to write the crossed program of -seed to, in place of testing any")
)

// Package randprog describes the programs.
func TestCrossedFeatures(t *testing.T) {
	t.Parallel()
	var omitted []randprog.Feature
	for word := range strings.FieldsFuncSeq(*without, func(r rune) bool { return r == ',' }) {
		if omitted = append(omitted, randprog.Feature(word)); !slices.Contains(randprog.Features, randprog.Feature(word)) {
			t.Fatalf("-without: %s is none of %v", word, randprog.Features)
		}
	}
	if *batch == 0 {
		t.Fatal("-batch must be at least 1")
	}
	if *write != "" {
		if err := os.CopyFS(filepath.Clean(*write), randprog.Program(*corpus.Seed, omitted...)); err != nil {
			t.Fatal(err)
		}
		return
	}
	end := *corpus.Seed + uint64(*corpus.Count)
	for first := *corpus.Seed; first < end; first += *batch {
		t.Run(fmt.Sprint("from", first), func(t *testing.T) {
			t.Parallel()
			checkCrossed(t, first, min(first+*batch, end), omitted)
		})
	}
}

func checkCrossed(t *testing.T, first, end uint64, omitted []randprog.Feature) {
	m := corpus.Module(t)
	var names []string
	for seed := first; seed < end; seed++ {
		names = append(names, fmt.Sprint("seed", seed))
		corpus.Add(m, names[len(names)-1], randprog.Program(seed, omitted...))
	}
	m.UseGonum()
	c := corpus.Judged(t, m, names)
	passed := len(names)
	c.Report = func(name, why string) {
		passed--
		seed := strings.TrimPrefix(name, "seed")
		t.Errorf("%s: %s\nto get the program: go test ./internal/diff/casetest -run Crossed -without=%s -seed %s -write %s",
			name, strings.TrimSpace(c.WithoutFolder(why)), *without, seed, filepath.Join(os.TempDir(), name))
	}
	if c.CheckSchedules(first, 1); !testing.Short() {
		// Nearly all the time goes to the compiler, so only a sample gets more builds. It is profiled
		// anew, since the sweeps of a dependency allow for all the programs that are left to call it.
		for _, name := range c.Programs[min(len(c.Programs), 10):] {
			c.Withdraw(name)
		}
		c.CheckTuning(c.Inhibit(nil), "1.2x")
		c.CheckVerified()
	}
	t.Logf("%d of %d programs pass", passed, len(names))
}
