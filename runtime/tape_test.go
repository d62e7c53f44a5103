package ad

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// wantPanic runs f and checks that it panics with a message holding all the parts.
func wantPanic(t *testing.T, f func(), parts ...string) {
	t.Helper()
	defer func() {
		t.Helper()
		got := fmt.Sprint(recover())
		for _, part := range parts {
			if !strings.Contains(got, part) {
				t.Errorf("panic %q lacks %q", got, part)
			}
		}
	}()
	f()
}

// A pushed value knows its size and how to check its own pop.
type pushed struct {
	size int64
	same func() bool
}

func pushRandom(tape *Tape, rng *rand.Rand) pushed {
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
		Push(tape, v)
		return pushed{12, func() bool { return Pop[[3]float32](tape) == v }}
	case 4:
		Push(tape, &x)
		return pushed{8, func() bool { return Pop[*float64](tape) == &x }}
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
		rng, tape := rand.New(rand.NewPCG(seed, 0)), NewTape()
		compareWithAStack(t, tape, 3000, func(step int) bool { return rng.IntN(100) < 75-step/60 }, func() pushed { return pushRandom(tape, rng) })
	}
}

// compareWithAStack pushes or pops, as grows says, for some steps. It then empties the tape, and returns the peak.
func compareWithAStack(t *testing.T, tape *Tape, steps int, grows func(step int) bool, push func() pushed) (peak int64) {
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
	tape, count := NewTape(), 3*smallestSlab/word
	for range 2 {
		pushCount(tape, count)
		popCount(t, tape, count)
	}
}

func TestWarmTapeAllocatesNothing(t *testing.T) {
	tape, u, site := NewTape(), make([]float64, 1000), &Site{Callee: "f"}
	replay := func(t *Tape) {
		t.Restore(true)
		PopArg[[]float64](t)
		t.PutBack()
	}
	allocs := testing.AllocsPerRun(3, func() {
		for i := range 600 {
			tape.PushInt(i)
			tape.PushFloat64s(u)
			Push(tape, u)
			s := tape.Checkpoint(site, replay)
			PushArg(tape, u)
			HoldSlice(s, u)
			Hold(s, &u)
		}
		for range 600 {
			tape.Replay("f").End()
			Pop[[]float64](tape)
			tape.PopFloat64s(u)
			tape.PopInt()
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations in a warm round trip", allocs)
	}
}

func TestPushedReferencesSurviveCollection(t *testing.T) {
	tape := NewTape()
	for i := range 1000 {
		Push(tape, []int{i, i, i})
	}
	runtime.GC()
	for i := 999; i >= 0; i-- {
		runtime.KeepAlive(slices.Clone([]int{-1, -1, -1}))
		if got := Pop[[]int](tape); got[2] != i {
			t.Fatalf("got %v, want %d", got, i)
		}
	}
}

func TestPoppingTooMuchPanics(t *testing.T) {
	isolate(t)
	for _, pop := range []func(*Tape){
		func(t *Tape) { t.PopFloat64() },
		func(t *Tape) { t.PopInt() },
		func(t *Tape) { t.PopBool(); t.PopBool() },
		func(t *Tape) { t.PopFloat64s(make([]float64, 1)) },
		func(t *Tape) { Pop[*int](t) },
		func(t *Tape) { Pop[int32](t) },
	} {
		tape := NewTape()
		tape.PushBool(true)
		wantPanic(t, func() { pop(tape) }, "unbalanced tape")
	}
}

func TestCloseKeepsThePeak(t *testing.T) {
	tape := NewTape()
	tape.PushInt(1)
	if err := tape.Close(); err != nil || tape.Len() != 0 || tape.Peak() != 8 {
		t.Errorf("Close = %v, then Len, Peak = %d, %d", err, tape.Len(), tape.Peak())
	}
}
