package ad

import (
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A Carry follows the memory that the steps of a loop, or a fragment, allocate
// and pass on. Each replay allocates elsewhere, so the adjoints that later code
// has gathered must be moved to it. It is for generated code.
type Carry struct {
	t      *Tape
	list   func(*Extents)
	loop   bool
	later  []shadow.Extent // the memory as the code that follows was taped with it
	known  bool
	copies int // of fixed-point iterations, that were being reversed at the first pass
}

// Carry precedes a loop or a fragment. List gives the memory that its variables lead to.
func (t *Tape) Carry(loop bool, list func(*Extents)) *Carry {
	return &Carry{t: t, list: list, loop: loop, copies: t.checkpoints.copies}
}

func (c *Carry) track() []shadow.Extent {
	extents := extentsOf(c.list)
	for _, e := range extents {
		c.t.shadows().Add(e)
	}
	return extents
}

// Done follows the first pass.
func (c *Carry) Done() {
	if !c.known {
		c.later, c.known = c.track(), true
	}
}

// Taping precedes a taped run, and its result follows it.
func (c *Carry) Taping() func() {
	if c.loop && c.known && c.t.checkpoints.copies > c.copies {
		fail(nil, "cannot differentiate a binomial loop whose steps pass on memory that they allocate, directly inside a fixed-point loop\n"+
			"    allocate that memory before the loop, or checkpoint the call that holds the loop")
	}
	before := c.track()
	return func() {
		if c.known {
			c.t.moveShadows(c.later, extentsOf(c.list))
		}
		if c.loop {
			c.later, c.known = before, true
		}
	}
}
