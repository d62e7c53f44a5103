package system

import (
	"runtime"
	"testing"
)

func TestTheClockLeavesOutOnlyTheWaitForACore(t *testing.T) {
	const ms = 1_000_000
	var wall, cpu, waited int64 = 0, 7 * ms, 9 * ms
	c := Clock{Wall: func() int64 { return wall }, CPU: func() (int64, bool) { return cpu, true }, Waited: func() int64 { return waited }}
	for _, interval := range []struct {
		name                    string
		wall, cpu, waited, want int64
	}{
		{"short", 100, 100, 0, 100},
		{"running", 4 * ms, 4 * ms, 0, 4 * ms},
		{"sharing a core", 8 * ms, 3 * ms, 5 * ms, 3 * ms},
		{"asleep", 6 * ms, 0, 0, 6 * ms},
		{"asleep, and then kept waiting", 6 * ms, 0, 2 * ms, 4 * ms},
		{"several threads wait", 6 * ms, 4 * ms, 20 * ms, 4 * ms},
		{"on two cores", 3 * ms, 6 * ms, 1 * ms, 3 * ms},
	} {
		start := c.Now()
		wall, cpu, waited = wall+interval.wall, cpu+interval.cpu, waited+interval.waited
		if got := c.Now() - start; got != interval.want {
			t.Errorf("%s: %d ns, want %d", interval.name, got, interval.want)
		}
	}
}

func TestMemoryThatIsTouchedIsResident(t *testing.T) {
	before := ReadHeap()
	memory := make([]byte, 64<<20)
	for i := range memory {
		memory[i] = 1
	}
	peak, now := Resident()
	if grown := ReadHeap().Allocated - before.Allocated; grown < 64<<20 || now < 64<<20 || peak < now {
		t.Errorf("%d bytes allocated, %d resident, and %d at the peak", grown, now, peak)
	}
	runtime.KeepAlive(memory)
}
