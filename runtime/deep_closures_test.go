package ad

import (
	"math"
	"testing"
)

func TestAClosureThatMustBeKnownIsRefusedIfItIsNot(t *testing.T) {
	isolate(t)
	tape, count := NewTape(), 0.0
	counter := func(v float64) float64 { count += v; return count }
	list := func(functions ...func(float64) float64) (places []place) {
		HoldDeep(placesInto(&places), functions, "func", "known func")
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
