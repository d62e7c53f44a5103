package store_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
	"github.com/adprof/adprof/runtime/internal/store"
)

// These tests reach the store through a tape, which adds the quick paths.
func core(t *ad.Tape) *adjoint.Tape { return (*adjoint.Tape)(unsafe.Pointer(t)) }

// A pushed value knows its size and how to check its own pop.
type pushed struct {
	size int64
	same func() bool
}

func pushRandom(tape *ad.Tape, rng *rand.Rand) pushed {
	x := rng.Float64()
	switch rng.IntN(7) {
	case 0:
		tape.PushFloat64(x)
		return pushed{8, func() bool { return tape.PopFloat64() == x }}
	case 1:
		tape.PushInt(int(x * -1e9))
		return pushed{8, func() bool { return tape.PopInt() == int(x*-1e9) }}
	case 2:
		tape.PushBool(x < 0.5)
		return pushed{1, func() bool { return tape.PopBool() == (x < 0.5) }}
	case 3:
		v := [3]float32{float32(x), 1, 2}
		ad.Push(tape, v)
		return pushed{12, func() bool { return ad.Pop[[3]float32](tape) == v }}
	case 4:
		ad.Push(tape, &x)
		return pushed{8, func() bool { return ad.Pop[*float64](tape) == &x }}
	}
	u := make([]float64, rng.IntN(1500))
	for i := range u {
		u[i] = rng.Float64()
	}
	tape.PushFloat64s(u)
	return pushed{8 * int64(len(u)), func() bool {
		v := make([]float64, len(u))
		if x < 0.5 {
			tape.PopFloat64s(v)
		} else {
			for i := len(v) - 1; i >= 0; i-- {
				v[i] = tape.PopFloat64()
			}
		}
		return slices.Equal(u, v)
	}}
}

func TestTapeAgainstAPlainStack(t *testing.T) {
	for seed := range uint64(20) {
		rng, tape := rand.New(rand.NewPCG(seed, 0)), ad.NewTape()
		compareWithAStack(t, tape, 3000, func(step int) bool { return rng.IntN(100) < 75-step/60 }, func() pushed { return pushRandom(tape, rng) })
	}
}

// compareWithAStack pushes or pops, as grows says, for some steps. It then empties the tape, and returns the peak.
func compareWithAStack(t *testing.T, tape *ad.Tape, steps int, grows func(step int) bool, push func() pushed) (peak int64) {
	t.Helper()
	var model []pushed
	var size int64
	for step := 0; step < steps || len(model) > 0; step++ {
		if grows(step) && step < steps || len(model) == 0 {
			model = append(model, push())
			size += model[len(model)-1].size
		} else {
			top := model[len(model)-1]
			if model, size = model[:len(model)-1], size-top.size; !top.same() {
				t.Fatalf("step %d: popped another value", step)
			}
		}
		if peak = max(peak, size); tape.Len() != size || tape.Peak() != peak {
			t.Fatalf("step %d: Len, Peak = %d, %d; want %d, %d", step, tape.Len(), tape.Peak(), size, peak)
		}
	}
	return peak
}

// A long tape takes its chunks from slabs.
func TestALongTapeGivesBackWhatItWasGiven(t *testing.T) {
	tape, count := ad.NewTape(), 3*store.SmallestSlab/store.Word
	for range 2 {
		pushCount(tape, count)
		popCount(t, tape, count)
	}
}
