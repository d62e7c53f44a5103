package gen

import (
	"testing"

	ad "github.com/adprof/adprof/runtime"
)

// counting reverses a loop of some steps with a shape. Each untaped step takes a microsecond, and it returns their number.
func counting(steps int, shape Shape) (untaped int64) {
	t, i := ad.NewTape(), 0
	roundTrip := Begin(t, "test")
	Binomial(t, &Site{ID: "loop", Shape: shape}, steps, steps, 1, Region{
		More:    func() bool { i++; return i <= steps },
		Advance: func() bool { untaped++; testClock.Add(1000); return true },
		Forward: func() bool { t.PushInt(i); return true },
		Reads:   func(m *Memory) { Hold(m, &i) },
	})
	for range steps {
		t.PopInt()
	}
	roundTrip.End()
	return untaped
}

func TestTheTimeOfEveryShapeFollowsFromOne(t *testing.T) {
	for _, steps := range []int{2, 7, 24, 61} {
		o := profiled(t, func() { counting(steps, Shape{}) }).Outline
		for block := 1; block <= steps; block++ {
			for snapshots := 1; snapshots < 6; snapshots++ {
				shapes := []Shape{{Snapshots: snapshots, Block: block}}
				got, want := o.Variant(shapes, shapes, func(int) bool { return false }).Loops[0].NS, 1000*counting(steps, shapes[0])
				if got < want-1 || got > want+1 {
					t.Errorf("%d steps, %+v: predicted %d ns, and it took %d", steps, shapes[0], got, want)
				}
			}
		}
	}
}

func TestALinkedStructureIsHeldOnce(t *testing.T) {
	type node struct {
		next *node
		v    float64
	}
	ring := make([]node, 100)
	for i := range ring {
		ring[i].next = &ring[(i+1)%len(ring)]
	}
	tape, site := ad.NewTape(), &Site{Callee: "f"}
	snapshot := func(roots []node) int64 {
		before, m := tape.Len(), Checkpoint(tape, site, func(t *ad.Tape) { Restore(t, false) })
		for _, n := range roots {
			HoldDeep(m, n.next, "next", "v")
		}
		return tape.Len() - before
	}
	one := snapshot(ring[:1])
	ring[50].v = 1
	if all := snapshot(ring); all != one {
		t.Errorf("from one node the snapshot takes %d bytes, and from all %d", one, all)
	}
	for _, want := range []float64{1, 0} {
		ring[50].v = 2
		if Replay(tape, "f").End(); ring[50].v != want {
			t.Errorf("a snapshot restored %v, want %v", ring[50].v, want)
		}
	}
}
