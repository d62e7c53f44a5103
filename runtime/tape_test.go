package ad_test

import (
	"runtime"
	"slices"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/gen"
)

func TestWarmTapeAllocatesNothing(t *testing.T) {
	tape, u, site := ad.NewTape(), make([]float64, 1000), &gen.Site{Callee: "f"}
	replay := func(t *ad.Tape) {
		gen.Restore(t, true)
		gen.PopArg[[]float64](t)
		gen.PutBack(t)
	}
	allocs := testing.AllocsPerRun(3, func() {
		for i := range 600 {
			tape.PushInt(i)
			tape.PushFloat64s(u)
			ad.Push(tape, u)
			s := gen.Checkpoint(tape, site, replay)
			gen.PushArg(tape, u)
			gen.HoldSlice(s, u)
			gen.Hold(s, &u)
		}
		for range 600 {
			gen.Replay(tape, "f").End()
			ad.Pop[[]float64](tape)
			tape.PopFloat64s(u)
			tape.PopInt()
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations in a warm round trip", allocs)
	}
}

func TestPushedReferencesSurviveCollection(t *testing.T) {
	tape := ad.NewTape()
	for i := range 1000 {
		ad.Push(tape, []int{i, i, i})
	}
	runtime.GC()
	for i := 999; i >= 0; i-- {
		runtime.KeepAlive(slices.Clone([]int{-1, -1, -1}))
		if got := ad.Pop[[]int](tape); got[2] != i {
			t.Fatalf("got %v, want %d", got, i)
		}
	}
}

func TestCloseKeepsThePeak(t *testing.T) {
	tape := ad.NewTape()
	tape.PushInt(1)
	if err := tape.Close(); err != nil || tape.Len() != 0 || tape.Peak() != 8 {
		t.Errorf("Close = %v, then Len, Peak = %d, %d", err, tape.Len(), tape.Peak())
	}
}
