package store_test

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A scalar is what a test knows of a value on the tape: a bool or an int.
type scalar struct {
	value int
	size  int64
}

func sizeOfScalars(scalars []scalar) (size int64) {
	for _, s := range scalars {
		size += s.size
	}
	return size
}

// exerciseStream pushes, repeats, truncates and pops at random, beside a plain slice.
func exerciseStream(t *testing.T, tape *ad.Tape, rng *rand.Rand) {
	t.Helper()
	var model []scalar
	popTo := func(n int) {
		for ; len(model) > n; model = model[:len(model)-1] {
			want := model[len(model)-1]
			if want.size == 1 && tape.PopBool() != (want.value%2 == 0) || want.size == store.Word && tape.PopInt() != want.value {
				t.Fatalf("popped another value at %d", len(model))
			}
		}
	}
	for range 60 {
		from := rng.IntN(len(model) + 1)
		switch rng.IntN(6) {
		case 0:
			popTo(max(from, len(model)-2000))
		case 1:
			model = model[:max(from, len(model)-2000)]
			core(tape).BeforePop()
			core(tape).Truncate(sizeOfScalars(model))
		case 2, 3:
			to := min(len(model), from+rng.IntN(3000))
			core(tape).PushRaw(nil) // The tape then takes itself to be pushing.
			core(tape).RepeatBytes(sizeOfScalars(model[:from]), sizeOfScalars(model[:to]))
			core(tape).PushRaw(nil)
			model = append(model, model[from:to]...)
		default:
			for range rng.IntN(2000) {
				s := scalar{rng.Int(), store.Word}
				if rng.IntN(3) == 0 {
					s.size = 1
					tape.PushBool(s.value%2 == 0)
				} else {
					tape.PushInt(s.value)
				}
				model = append(model, s)
			}
		}
		if got, want := tape.Len(), sizeOfScalars(model); got != want {
			t.Fatalf("Len = %d, want %d", got, want)
		}
	}
	popTo(0)
}

func TestRepeatAndTruncateAgainstASlice(t *testing.T) {
	for seed := range uint64(20) {
		exerciseStream(t, ad.NewTape(), rand.New(rand.NewPCG(seed, 1)))
	}
}

func TestParallelCopiesAreWhole(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	s := &store.Stream{Parallel: true}
	s.PushParallel([]byte{1, 2, 3})
	pushed, popped := make([]byte, 5<<18+13), make([]byte, 5<<18+13)
	for i := range pushed {
		pushed[i] = byte(i % 251)
	}
	s.PushParallel(pushed)
	if s.PopParallel(popped); !bytes.Equal(pushed, popped) || s.StreamLen() != 3 {
		t.Errorf("the bytes differ, or %d are left in place of 3", s.StreamLen())
	}
}
