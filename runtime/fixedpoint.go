package ad

import (
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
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
	arena     position // the top at its start
	// state lists what the iteration reads and writes. It is made at once, since
	// the variables that lead to that memory may lead elsewhere by the backward sweep.
	state, lasting []place
	fresh          []place // what it has kept, which depends on the schedule and is not counted
}

type place struct {
	p    unsafe.Pointer
	n    int
	elem reflect.Type
}

func (p place) bytes() []byte { return unsafe.Slice((*byte)(p.p), uintptr(p.n)*p.elem.Size()) }

func (p place) extent() shadow.Extent {
	return shadow.Extent{Base: p.p, Size: uintptr(p.n) * p.elem.Size()}
}

// weight returns the bytes that it counts for on the tape.
func (it *iteration) weight() int64 {
	return int64(unsafe.Sizeof(*it)) + int64(len(it.state)+len(it.lasting))*int64(unsafe.Sizeof(place{}))
}

// FixedPoint runs a loop that converges, and tapes only its last iteration, above
// a snapshot of the state before the first. [Tape.Repeat] reverses it.
// It is for generated code.
func (t *Tape) FixedPoint(site *Site, r Region) {
	cost := t.beginLoop(site)
	entry := t.Checkpoint(site, nil)
	if t.list(site, r.Iterated, entry); r.Iterated == nil {
		t.list(site, r.Reads, entry)
	}
	if r.Direct {
		t.list(site, r.Writes, entry)
	}
	iterations, partial := t.converge(site, r)
	if cost != nil {
		cost.FixedPoint = true
		cost.addSteps(iterations)
	}

	it := &iteration{site: site, arena: t.adjoints.arena.top, ran: iterations > 1 || iterations == 1 && !partial}
	below, size, open := t.since(section{}), t.Len(), t.openedSince(opened{})
	if it.ran {
		if !r.More() {
			strays(site)
		}
		if going := t.tapeIteration(it, r); partial && !going || !partial && going && r.More() {
			strays(site)
		}
		t.list(site, r.Reads, placesInto(&it.state))
		t.list(site, r.Writes, placesInto(&it.state))
	}
	t.list(site, r.Lasting, placesInto(&it.lasting))
	it.section, it.size, it.opened = t.since(below), t.Len()-size, t.openedSince(open)
	it.inhibited = t.checkpoints.inhibited
	Push(t, it)
	t.laneBytes += it.weight()
	// A step that stops half way is no iteration, so it is taped and reversed once, as ordinary code.
	if partial && (!r.More() || r.Forward()) {
		strays(site)
	}
	t.PushBool(partial)
}

func (t *Tape) tapeIteration(it *iteration, r Region) (going bool) {
	c := &t.checkpoints
	first := len(c.fresh)
	c.iterations++
	going = r.Forward()
	it.fresh = c.fresh[first:]
	if c.iterations--; c.iterations == 0 {
		c.fresh = nil
	}
	return going
}

func placesInto(list *[]place) *Memory {
	return &Memory{observe: func(p unsafe.Pointer, n int, elem reflect.Type) { *list = append(*list, place{p, n, elem}) }}
}

// converge runs the loop untaped, and returns its number of steps and whether the
// last was partial. It then goes back to the state before the last whole one.
func (t *Tape) converge(site *Site, r Region) (steps int, partial bool) {
	c := &t.checkpoints
	// Only More can tell that an iteration was the last, and More may change the state too.
	earlier, last, next := c.borrow(), c.borrow(), c.borrow()
	for going := true; going; steps++ {
		t.list(site, r.Reads, next)
		if !r.More() {
			break
		}
		if r.Partial {
			earlier, last = last, earlier
		}
		last.forget(last.addresses.n)
		last, next = next, last
		going = r.Advance()
		partial = r.Partial && !going
	}
	for _, m := range []*Memory{next, last, earlier} {
		if steps > 0 && (m != earlier || partial) {
			m.restore(m.addresses.n, nil)
		}
		c.giveBack(m)
	}
	return steps, partial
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
