package store_test

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
	"github.com/adprof/adprof/runtime/internal/store"
)

func limitedTape(tb testing.TB, limit int64) *ad.Tape {
	tb.Helper()
	tape := ad.NewTape(ad.WithMemoryLimit(limit), ad.WithSpillDir(tb.TempDir()))
	tb.Cleanup(func() {
		if err := tape.Close(); err != nil {
			tb.Error(err)
		}
	})
	return tape
}

func pushCount(tape *ad.Tape, n int) {
	for i := range n {
		tape.PushInt(i)
	}
}

func popCount(tb testing.TB, tape *ad.Tape, n int) {
	tb.Helper()
	for i := n - 1; i >= 0; i-- {
		if got := tape.PopInt(); got != i {
			tb.Fatalf("popped %d, want %d", got, i)
		}
	}
}

func wantSpillError(t *testing.T, f func(), part string, causes ...error) {
	t.Helper()
	var spill *ad.SpillError
	if err := ad.Try(f); !errors.As(err, &spill) || !strings.Contains(err.Error(), part) {
		t.Fatalf("got %v, want a SpillError with %q", err, part)
	}
	for _, cause := range causes {
		if !errors.Is(spill, cause) {
			t.Errorf("%v does not wrap %v", spill, cause)
		}
	}
}

func pushRandomSnapshot(tape *ad.Tape, rng *rand.Rand) pushed {
	u, before := make([]byte, 1+rng.IntN(9000)), tape.Len()
	for i := range u {
		u[i] = byte(rng.Uint32())
	}
	want := slices.Clone(u)
	gen.HoldSlice(gen.Checkpoint(tape, &gen.Site{}, nil), u)
	clear(u)
	return pushed{tape.Len() - before, func() bool {
		gen.Restore(tape, false)
		return slices.Equal(u, want)
	}}
}

func TestSpilledTapeAgainstAPlainStack(t *testing.T) {
	for seed, limit := range []int64{1, 5000, 20_000, 100_000, 200_000} {
		rng, tape := rand.New(rand.NewPCG(uint64(seed), 2)), limitedTape(t, limit)
		grows := func(step int) bool {
			if core(tape).Held() > max(limit, 4096) {
				t.Fatalf("limit %d, step %d: %d bytes are held", limit, step, core(tape).Held())
			}
			return rng.IntN(100) < 75-step/200%2*40
		}
		peak := compareWithAStack(t, tape, 2000, grows, func() pushed {
			if rng.IntN(4) == 0 {
				return pushRandomSnapshot(tape, rng)
			}
			return pushRandom(tape, rng)
		})
		if peak < 2*limit {
			t.Errorf("limit %d: a peak of %d tests too little", limit, peak)
		}
	}
}

func TestRepeatAndTruncateOnSpilledChunks(t *testing.T) {
	for seed := range uint64(20) {
		limit := 4096 << (seed % 4)
		tape := limitedTape(t, int64(limit))
		exerciseStream(t, tape, rand.New(rand.NewPCG(seed, 1)))
		if got := core(tape).Held(); got > int64(limit) {
			t.Errorf("seed %d: %d bytes held under a limit of %d", seed, got, limit)
		}
	}
}

func TestAlternatingAtTheLimitLeavesTheDiskAlone(t *testing.T) {
	for _, limit := range []int{4096, 1 << 16} {
		tape := limitedTape(t, int64(limit))
		// An idle stream must give way to a busy one.
		gen.HoldSlice(gen.Checkpoint(tape, &gen.Site{}, nil), make([]byte, limit))
		for range 40 {
			pushCount(tape, limit/store.Word/7)
			swing := func() {
				pushCount(tape, limit/store.Word/3)
				popCount(t, tape, limit/store.Word/3)
			}
			swing()
			swing()
			latest := core(tape).Idle()
			swing()
			if core(tape).Idle() != latest {
				t.Fatalf("limit %d: still using the disk at length %d", limit, tape.Len())
			}
		}
	}
}

func TestTapeWithinItsLimitNeedsNoDiskAndAllocatesNothing(t *testing.T) {
	tape := ad.NewTape(ad.WithMemoryLimit(1<<16), ad.WithSpillDir(filepath.Join(t.TempDir(), "missing")))
	allocs := testing.AllocsPerRun(3, func() {
		pushCount(tape, 1<<16/store.Word)
		popCount(t, tape, 1<<16/store.Word)
	})
	if allocs != 0 {
		t.Errorf("%v allocations in a warm round trip", allocs)
	}
}

func TestUnusableFolderFailsUntilClose(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "missing")
	tape := ad.NewTape(ad.WithMemoryLimit(1), ad.WithSpillDir(dir))
	wantSpillError(t, func() { tape.PushFloat64s(make([]float64, 1000)) }, dir, fs.ErrNotExist)
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	// Half a slice is on the tape, so nothing more may come off it.
	wantSpillError(t, func() { tape.PopFloat64() }, dir)
	wantSpillError(t, func() { tape.PushBool(true) }, dir)
	wantSpillError(t, func() { gen.HoldSlice(gen.Checkpoint(tape, &gen.Site{}, nil), []int{1}) }, dir)
	for range 2 {
		if err := tape.Close(); err != nil {
			t.Fatal(err)
		}
		if pushCount(tape, 5000); core(tape).Held() > 4096 {
			t.Errorf("Close lifted the limit: %d bytes are held", core(tape).Held())
		}
		popCount(t, tape, 5000)
	}
	if err := tape.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestDamageIsNeverPopped(t *testing.T) {
	flip := func(f *os.File) error {
		_, err := f.WriteAt([]byte{0xff}, 1031)
		return err
	}
	cut := func(f *os.File) error { return f.Truncate(1000) }
	for _, damage := range []func(*os.File) error{flip, cut} {
		for _, read := range []func(*ad.Tape){
			func(tape *ad.Tape) { popCount(t, tape, 5000) },
			func(tape *ad.Tape) { core(tape).RepeatBytes(0, 2000) },
		} {
			tape := limitedTape(t, 1)
			pushCount(tape, 5000)
			<-core(tape).Idle()
			if err := damage(*core(tape).File()); err != nil {
				t.Fatal(err)
			}
			wantSpillError(t, func() { read(tape) }, "damaged")
			wantSpillError(t, func() { tape.PopInt() }, "damaged")
		}
	}
}

func TestSpillSettings(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("ADPROF_MEMORY", "8 KiB")
	t.Setenv("ADPROF_DIR", missing)
	pushCount(ad.NewTape(), 1024)
	wantSpillError(t, func() { pushCount(ad.NewTape(), 1025) }, missing)
	pushCount(ad.NewTape(ad.WithMemoryLimit(1<<20)), 5000)
	pushCount(ad.NewTape(ad.WithMemoryLimit(0)), 5000)
	pushCount(limitedTape(t, 1), 5000)
	wantSpillError(t, func() { ad.NewTape(ad.WithMemoryLimit(-1)) }, "-1 is negative")

	t.Setenv("ADPROF_MEMORY", "lots")
	wantSpillError(t, func() { ad.NewTape() }, `ADPROF_MEMORY: "lots" is not a size`)
	wantSpillError(t, func() { ad.NewTape(ad.WithMemoryLimit(1)) }, "ADPROF_MEMORY")
}
