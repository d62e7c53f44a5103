package ad

import (
	"reflect"
	"unsafe"
)

// An iteration describes the one that a fixed-point loop has taped, and lies
// just above it. It does not change, so copies of the tape can share it.
type iteration struct {
	site      *Site
	ran       bool // the loop had at least one iteration
	section   section
	size      int64
	inhibited int // the count at its end
	opened    opened
	// state lists what the iteration reads and writes. It is made at once, since
	// the variables that lead to that memory may lead elsewhere by the backward sweep.
	state []place
}

type place struct {
	p    unsafe.Pointer
	n    int
	elem reflect.Type
}

// weight returns the bytes that it counts for on the tape.
func (it *iteration) weight() int64 {
	return int64(unsafe.Sizeof(*it)) + int64(len(it.state))*int64(unsafe.Sizeof(place{}))
}

// FixedPoint runs a loop that converges, and tapes only its last iteration, above
// a snapshot of the state before the first. [Tape.Repeat] reverses it.
// It is for generated code.
func (t *Tape) FixedPoint(site *Site, r Region) {
	cost := t.beginLoop(site)
	entry := t.Checkpoint(site, nil)
	t.list(site, r.Reads, entry)
	if r.Direct {
		t.list(site, r.Writes, entry)
	}
	iterations := t.converge(site, r)
	if cost != nil {
		cost.FixedPoint = true
		cost.addSteps(iterations)
	}

	it := &iteration{site: site, ran: iterations > 0}
	below, size, open := t.since(section{}), t.Len(), t.openedSince(opened{})
	if it.ran {
		state := &Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) { it.state = append(it.state, place{p, n, elem}) }}
		if !r.More() || r.Forward() && r.More() {
			strays(site)
		}
		t.list(site, r.Reads, state)
		t.list(site, r.Writes, state)
	}
	it.section, it.size, it.opened = t.since(below), t.Len()-size, t.openedSince(open)
	it.inhibited = t.checkpoints.inhibited
	Push(t, it)
	t.laneBytes += it.weight()
}

// converge runs the loop untaped, and returns its number of iterations. If there
// were any, it goes back to the state before the last.
func (t *Tape) converge(site *Site, r Region) (iterations int) {
	c := &t.checkpoints
	// Only More can tell that an iteration was the last, and More may change the state too.
	last, next := c.borrow(), c.borrow()
	for going := true; going; iterations++ {
		t.list(site, r.Reads, next)
		if !r.More() {
			break
		}
		last.forget(last.addresses.n)
		last, next = next, last
		going = r.Advance()
	}
	if iterations > 0 {
		next.restore(next.addresses.n, nil)
		last.restore(last.addresses.n, nil)
	}
	c.giveBack(next)
	c.giveBack(last)
	return iterations
}

// borrow returns an empty list of places that is not part of the tape.
func (c *checkpoints) borrow() *Memory {
	last := len(c.spares) - 1
	if last < 0 {
		return new(Memory)
	}
	m := c.spares[last]
	c.spares = c.spares[:last]
	return m
}

func (c *checkpoints) giveBack(m *Memory) {
	m.forget(m.addresses.n)
	c.spares = append(c.spares, m)
}
