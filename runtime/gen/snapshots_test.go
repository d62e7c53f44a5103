package gen

import (
	"math"
	"testing"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/mem"
)

func TestAClosureThatMustBeKnownIsRefusedIfItIsNot(t *testing.T) {
	isolate(t)
	tape, count := ad.NewTape(), 0.0
	counter := func(v float64) float64 { count += v; return count }
	list := func(functions ...func(float64) float64) (places []mem.Place) {
		HoldDeepChecked(mem.PlacesInto(&places), functions, "func")
		return places
	}
	if got := list(nil, math.Sin, func(v float64) float64 { return -v }); len(got) != 1 {
		t.Errorf("functions with no variables give %d places, want only the slice", len(got))
	}
	wantPanic(t, func() { list(counter) }, "whose variables cannot be saved")
	Captures(tape, counter, &count)
	defer Forget(tape, counter)
	if got := list(counter); len(got) != 2 {
		t.Errorf("a known closure gives %d places, want the slice and its variable", len(got))
	}
}

func TestAnalysedChecksTheLayout(t *testing.T) {
	u := make([]float64, 10)
	for _, c := range []struct {
		name          string
		read, written []float64
		class         int
		analysed      bool
	}{
		{"apart", u[:5], u[5:], 2, true},
		{"overlapping", u[:6], u[5:], 2, false},
		{"inside", u, u[3:4], 2, false},
		{"known to overlap", u, u, 1, true},
	} {
		tape := ad.NewTape()
		roundTrip := Begin(tape, "test")
		l := roundTrip.Layout()
		HoldSlice(l.Read(1), c.read)
		HoldSlice(l.Written(c.class), c.written)
		roundTrip.Analysed("m", l)
		Checkpoint(tape, &Site{Module: "m"}, nil)
		if SavesAll(tape) == c.analysed {
			t.Errorf("%s: SavesAll() = %v", c.name, SavesAll(tape))
		}
	}
}

func TestPoppingTooMuchPanics(t *testing.T) {
	isolate(t)
	for _, pop := range []func(*ad.Tape){
		func(t *ad.Tape) { t.PopFloat64() },
		func(t *ad.Tape) { t.PopInt() },
		func(t *ad.Tape) { t.PopBool(); t.PopBool() },
		func(t *ad.Tape) { t.PopFloat64s(make([]float64, 1)) },
		func(t *ad.Tape) { ad.Pop[*int](t) },
		func(t *ad.Tape) { ad.Pop[int32](t) },
	} {
		tape := ad.NewTape()
		tape.PushBool(true)
		wantPanic(t, func() { pop(tape) }, "unbalanced tape")
	}
}
