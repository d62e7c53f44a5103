package system

import (
	"sync"
	"sync/atomic"
	"time"
)

// A Clock stands still while the process waits for a core, so that what else the machine
// is doing does not show in its times. It goes on while the process sleeps, or waits for input.
type Clock struct {
	// These are the readings that it rests on, in nanoseconds.
	Wall   func() int64
	CPU    func() (int64, bool)
	Waited func() int64

	due, lost atomic.Int64
	mu        sync.Mutex
	last      struct{ wall, cpu, waited int64 }
}

// pitch is the least time between two looks at the system, and the shortest wait that counts.
// So a wait is always seen by the first reading after it, and is taken off the interval that it fell in.
const pitch = 500_000

// NewClock returns one for this process.
func NewClock() *Clock {
	epoch := time.Now()
	return &Clock{Wall: func() int64 { return int64(time.Since(epoch)) }, CPU: CPUTime, Waited: Waited}
}

// Now reads it.
func (c *Clock) Now() int64 {
	wall := c.Wall()
	if wall >= c.due.Load() {
		wall = c.look(wall)
	}
	return wall - c.lost.Load()
}

// look counts the time that has been lost since the last look, and returns the wall time.
func (c *Clock) look(wall int64) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	cpu, ok := c.CPU()
	first := c.due.Load() == 0
	if idle := wall - c.last.wall - (cpu - c.last.cpu); ok && (idle >= pitch || first) {
		waited := c.Waited()
		after := c.Wall()
		if cpu, _ = c.CPU(); !first {
			c.lost.Add(max(0, min(idle, waited-c.last.waited)) + after - wall)
		}
		wall, c.last.waited = after, waited
	}
	c.last.wall, c.last.cpu = wall, cpu
	c.due.Store(wall + pitch)
	return wall
}
