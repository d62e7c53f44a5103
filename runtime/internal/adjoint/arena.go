package adjoint

import (
	"math"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
	"github.com/adprof/adprof/runtime/internal/store"
)

// An arena is the memory of the work arrays that never leave the function that
// makes them. Backward sweeps free them in the reverse order, so it is a stack.
// Each block has one shadow, which is zero wherever the block is free.
type arena struct {
	blocks [][]uint64
	top    Position
	floor  Position // what lies below is a fixed-point iteration's, which will be read again
	mapped int      // how many blocks are in the map of shadows
}

// A Position is the number of a block, and in the low bits that of a word in it.
type Position uint64

const (
	offsetBits = 40
	// The first block is small, since each gradient has to clear its shadow.
	smallestBlock, largestBlock = 128, 1 << 17 // words
)

func (p Position) split() (block, offset int) {
	return int(p >> offsetBits), int(p & (1<<offsetBits - 1))
}

// WorkArray is make and Keep in one, for an array that holds no pointers.
func WorkArray[S ~[]T, T any](t *Tape, length, capacity int) S {
	size := int(unsafe.Sizeof(*new(T)))
	if uint(length) > uint(capacity) || uint(capacity) > uint(math.MaxInt/2/max(size, 1)) {
		return make(S, length, capacity) // This panics as the primal would.
	} else if !t.lendsWorkArrays() {
		s := make(S, length, capacity)
		keepInstead(t, s)
		return s
	}
	s := unsafe.Slice((*T)(t.reserve(capacity*size)), capacity)
	noteFresh(t, s)
	return s[:length]
}

// WorkVar is WorkArray for a variable, with its first value.
func WorkVar[T any](t *Tape, v T) *T {
	if !t.lendsWorkArrays() {
		onHeap := v
		keepInstead(t, unsafe.Slice(&onHeap, 1))
		return &onHeap
	}
	p := (*T)(t.reserve(int(unsafe.Sizeof(v))))
	noteFresh(t, unsafe.Slice(p, 1))
	*p = v
	return p
}

// keepInstead follows the making of a work array that the tape has not lent. It is not numbered, as it would not be otherwise.
func keepInstead[S ~[]T, T any](t *Tape, s S) {
	if !t.Discarding() {
		t.keep(extentOf(s), true)
	}
}

func wordsFor(bytes int) int { return max(1, (bytes+store.Word-1)/store.Word) }

func (t *Tape) reserve(bytes int) unsafe.Pointer {
	a, words := &t.arena, wordsFor(bytes)
	block, offset := a.top.split()
	if block >= a.mapped || offset+words > len(a.blocks[block]) {
		block, offset = t.nextBlock(words), 0
	}
	memory := a.blocks[block][offset : offset+words]
	clear(memory)
	a.top = Position(block)<<offsetBits + Position(offset+words)
	t.PushInt(bytes)
	t.PushUint64(uint64(a.top) - uint64(words))
	t.LaneBytes += int64(bytes)
	return unsafe.Pointer(&memory[0])
}

// nextBlock returns the number of the first empty block, once that has room for some words.
func (t *Tape) nextBlock(words int) int {
	a := &t.arena
	block, offset := a.top.split()
	if offset > 0 {
		block++
	}
	if block == len(a.blocks) {
		a.blocks = append(a.blocks, nil)
	}
	if len(a.blocks[block]) < words {
		t.unmapBlocks(block)
		a.blocks[block] = make([]uint64, max(words, min(max(8*words, smallestBlock<<min(block, 10)), largestBlock)))
	}
	if block == a.mapped {
		t.Shadows.Add(extentOf(a.blocks[block]))
		a.mapped++
	}
	return block
}

// unmapBlocks gives up the shadows of the blocks from the given one on.
func (t *Tape) unmapBlocks(first int) {
	for a := &t.arena; a.mapped > first; a.mapped-- {
		t.Shadows.Remove(extentOf(a.blocks[a.mapped-1]))
	}
}

// Free undoes the last WorkArray or WorkVar.
func (t *Tape) Free() {
	if t.leader != nil {
		t.Release()
		return
	}
	a, start := &t.arena, Position(t.PopUint64())
	bytes := t.PopInt()
	t.LaneBytes -= int64(bytes)
	block, offset := start.split()
	t.Shadows.Clear(shadow.Extent{Base: unsafe.Pointer(&a.blocks[block][offset]), Size: uintptr(bytes)})
	if a.top = max(start, a.floor); a.top == start {
		t.unmapBlocks(block + 2) // One more is kept, for a sweep that goes to and fro.
	}
}

// Nothing frees a work array while pushes are discarded, so only this many bytes then come from the tape.
const discardedWorkBytes = 1 << 20

func (t *Tape) lendsWorkArrays() bool {
	return t.leader == nil && (!t.Discarding() || t.DiscardedBytes() < discardedWorkBytes)
}
