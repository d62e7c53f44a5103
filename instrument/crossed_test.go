package instrument

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adprof/adprof/internal/testkit/randprog"
	"github.com/adprof/adprof/internal/testkit/testmod"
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
		if err := os.CopyFS(filepath.Clean(*write), randprog.Program(*seed, omitted...)); err != nil {
			t.Fatal(err)
		}
		return
	}
	end := *seed + uint64(*programs)
	for first := *seed; first < end; first += *batch {
		t.Run(fmt.Sprint("from", first), func(t *testing.T) {
			t.Parallel()
			checkCrossed(t, first, min(first+*batch, end), omitted)
		})
	}
}

func checkCrossed(t *testing.T, first, end uint64, omitted []randprog.Feature) {
	m := testmod.New(t, "testdata/judge")
	var names []string
	for seed := first; seed < end; seed++ {
		names = append(names, fmt.Sprint("seed", seed))
		addCase(m, names[len(names)-1], randprog.Program(seed, omitted...))
	}
	m.UseGonum()
	c := judged(t, m, names)
	passed := len(names)
	c.report = func(name, why string) {
		passed--
		seed := strings.TrimPrefix(name, "seed")
		t.Errorf("%s: %s\nto get the program: go test ./instrument -run Crossed -without=%s -seed %s -write %s",
			name, strings.TrimSpace(withoutFolder(why, m.Dir)), *without, seed, filepath.Join(os.TempDir(), name))
	}
	if c.checkSchedules(first, 1); !testing.Short() {
		// Nearly all the time goes to the compiler, so only a sample gets more builds. It is profiled
		// anew, since the sweeps of a dependency allow for all the programs that are left to call it.
		for _, name := range c.programs[min(len(c.programs), 10):] {
			c.withdraw(name)
		}
		c.checkTuning(c.inhibit(nil), "1.2x")
		c.checkVerified()
	}
	t.Logf("%d of %d programs pass", passed, len(names))
}
