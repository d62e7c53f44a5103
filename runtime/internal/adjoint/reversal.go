package adjoint

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// The backward sweeps of a crew take its steps in reverse. The goroutines of a step run in parallel, in lanes,
// each of which has its own copies of the shadows that it uses. Where that would not pay they run one by one.

// A reversal is the state of that.
type reversal struct {
	width    int            // the number of lanes, or 0 if the shadows are used directly
	unmerged []*shadow.Lane // those that have run since the last merge
	occupied []int          // how many goroutines have started in each, and not ended
}

// A coroutine is a goroutine's backward sweep, which runs one segment at a time.
type coroutine struct {
	lane     int
	segments int           // that are left
	baton    chan struct{} // nil until it starts, and if it has only one segment
}

// The number of lanes must not depend on the machine, since the rounding of the gradient depends on it. A program
// that starts up to mostLanes goroutines has most likely cut its work to fit its cores.
const mostLanes, usualLanes = 16, 8

// A merge may take as long as a pass over all the memory in use. It is taken to pay if there are only a few for each time
// that the leader waits, or if the goroutines have pushed this much for each.
const mergeBytes = 1 << 16

// Unsync undoes Synchronize or Go. It returns when the segment before that may be reversed.
func (t *Tape) Unsync() {
	if t.leader != nil {
		if t.PopBool() {
			t.EndSegment()
		}
		return
	}
	if t.checkAlone(); t.crew == nil {
		if t.crew = tape.Pop[*crew](&t.Tape); t.crew == nil {
			return
		}
		t.LaneBytes -= t.crew.bytes
		t.plan(t.crew)
	}
	c := t.crew
	if c.width > 0 && c.steps[len(c.steps)-1] != nil {
		t.lanes.Changed()
	}
	for ; c.steps[len(c.steps)-1] != nil; c.steps = c.steps[:len(c.steps)-1] {
		t.reverseStep(c, c.steps[len(c.steps)-1])
	}
	t.merge(c)
	if c.steps = c.steps[:len(c.steps)-1]; len(c.steps) == 0 {
		t.dismiss(c)
		t.crew = nil
		t.PopBool()
	}
}

// EndSegment undoes Isolate or Rejoin.
func (t *Tape) EndSegment() {
	if t.leader != nil {
		t.self.baton <- struct{}{}
		<-t.self.baton
	}
}

// plan gives each goroutine a lane.
func (t *Tape) plan(c *crew) {
	if c.reversing, c.width = true, len(c.members); c.width > mostLanes {
		c.width = usualLanes
	}
	merges, last, parallel := 0, -1, false
	for _, step := range c.steps {
		for i, number := range step {
			g := c.members[number]
			if g.segments++; len(c.members) <= mostLanes {
				g.lane = number
			} else if g.segments == 1 {
				g.lane = i * c.width / len(step)
			}
		}
		lane := c.onlyLane(step)
		if step != nil && (lane < 0 || lane != last) {
			merges++
		}
		last, parallel = lane, parallel || step != nil && lane < 0
	}
	pays := merges <= (2*c.width+8)*max(1, c.joins) || c.bytes/int64(merges) >= mergeBytes
	if !parallel || !pays || c.packed || unsafe.Alignof(0.0) < store.Word {
		c.width = 0
	} else if c.occupied = make([]int, c.width); t.lanes == nil {
		t.lanes = &shadow.Lanes{Shared: t.Shadows}
	}
}

// onlyLane returns the lane of all the goroutines in a step, or -1.
func (c *crew) onlyLane(step []int) int {
	if step == nil || slices.ContainsFunc(step, func(number int) bool { return c.members[number].lane != c.members[step[0]].lane }) {
		return -1
	}
	return c.members[step[0]].lane
}

func (t *Tape) reverseStep(c *crew, step []int) {
	if c.width == 0 {
		for i := len(step) - 1; i >= 0; i-- {
			c.members[step[i]].reverseSegment()
		}
		return
	}
	if lane := c.onlyLane(step); lane < 0 || len(c.unmerged) != 1 || c.unmerged[0] != t.lanes.Lane(lane) {
		t.merge(c)
	}
	byLane := make([][]*goroutine, c.width)
	for i := len(step) - 1; i >= 0; i-- {
		g := c.members[step[i]]
		byLane[g.lane] = append(byLane[g.lane], g)
	}
	var running sync.WaitGroup
	c.unmerged = c.unmerged[:0]
	for i, members := range byLane {
		if members == nil {
			continue
		}
		lane := t.lanes.Lane(i)
		c.unmerged = append(c.unmerged, lane)
		running.Add(1)
		go func() {
			lane.Refresh()
			for _, g := range members {
				g.tape.Shadows = &lane.Map
				c.occupied[i] += g.reverseSegment()
			}
			running.Done()
		}()
	}
	running.Wait()
}

func (t *Tape) merge(c *crew) {
	if len(c.unmerged) == 0 {
		return
	}
	t.lanes.Merge(c.unmerged)
	c.unmerged = c.unmerged[:0]
	for i, goroutines := range c.occupied {
		if goroutines == 0 {
			t.lanes.Lane(i).Forget()
		}
	}
}

// reverseSegment runs a backward sweep up to its next operation. It returns 1 if that starts the sweep, and -1 if it ends it.
func (g *goroutine) reverseSegment() (change int) {
	switch g.segments--; {
	case g.baton == nil && g.segments == 0:
		g.backward(g.tape)
		return 0
	case g.baton == nil:
		g.baton, change = make(chan struct{}), 1
		go func() {
			g.backward(g.tape)
			g.baton <- struct{}{}
		}()
	default:
		g.baton <- struct{}{}
	}
	if <-g.baton; g.segments == 0 {
		return -1
	}
	return change
}
