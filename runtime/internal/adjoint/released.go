package adjoint

import (
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/shadow"
)

// Code that earlier releases generated pairs a replay's memory with the first run's by walking both. This file serves only that.

// A Carry follows the memory that the steps of a loop, or a fragment, allocate
// and pass on. Each replay allocates elsewhere, so the adjoints that later code
// has gathered must be moved to it.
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
	return &Carry{t: t, list: list, loop: loop, copies: t.Copies}
}

func (c *Carry) track() []shadow.Extent {
	extents := extentsOf(c.list)
	for _, e := range extents {
		c.t.Shadows.Add(e)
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
	if c.loop && c.known && c.t.Copies > c.copies {
		process.Fail(nil, "cannot differentiate a binomial loop whose steps pass on memory that they allocate, directly inside a fixed-point loop\n"+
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

func extentsOf(list func(*Extents)) []shadow.Extent {
	var x Extents
	list(&x)
	return x.list
}

// A walkedHandout is the memory that a checkpointed call allocated and handed out.
// Its replay allocates elsewhere, so the adjoints gathered meanwhile must follow.
type walkedHandout struct {
	t       *Tape
	extents []shadow.Extent
	bytes   int64
}

func (h walkedHandout) Restore()              { h.t.walked = h.extents }
func (h walkedHandout) Current() mem.Restorer { return walkedHandout{t: h.t} }
func (h walkedHandout) Size() int64           { return h.bytes }

// HandOut watches a checkpointed call that may hand out memory. List gives what
// the caller can reach: before the call here, and after it to the result, which
// adds the new memory to the snapshot.
func (t *Tape) HandOut(list func(*Extents)) func(list func(*Extents)) {
	var known shadow.Map
	for _, e := range extentsOf(list) {
		known.Add(e)
	}
	return func(list func(*Extents)) {
		h := walkedHandout{t: t, extents: extentsOf(list)}
		for _, e := range h.extents {
			h.bytes += int64(unsafe.Sizeof(e) + known.Add(e))
			t.Shadows.Add(e)
		}
		t.AddToSnapshot(h)
	}
}

// HandBack precedes the replay of a call that HandOut watched. The result, given
// the same list after the replay, moves the adjoints to the new memory.
func (t *Tape) HandBack() func(list func(*Extents)) {
	first := t.walked
	t.walked = nil
	return func(list func(*Extents)) { t.moveShadows(first, extentsOf(list)) }
}

func (t *Tape) moveShadows(from, to []shadow.Extent) {
	if !slices.EqualFunc(from, to, func(a, b shadow.Extent) bool { return (a.Size == 0) == (b.Size == 0) }) {
		process.Fail(t.Reversing(), "the replay hands out other memory than the first run did")
	}
	for _, e := range to {
		t.Shadows.Add(e)
	}
	for i, e := range from {
		// The two runs may round a capacity differently. The new shadow is still all zeros.
		if size := min(e.Size, to[i].Size); e.Base != to[i].Base && size > 0 {
			copy(unsafe.Slice((*byte)(t.ShadowAt(to[i].Base, size, 0)), size), unsafe.Slice((*byte)(t.ShadowAt(e.Base, size, 0)), size))
		}
	}
	for i, e := range from {
		if e.Base != to[i].Base {
			t.dropShadow(e)
		}
	}
}
