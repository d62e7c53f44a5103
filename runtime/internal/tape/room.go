package tape

import (
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/store"
)

// A loop that pushes the same number of floats in each step can fill a stretch of the tape in place.
// No element of such a room lies in two chunks.

// longestRoom keeps the size of a room from overflowing.
const longestRoom = 1 << 20

// PushRoom pushes at least one and at most count elements of some size, for the caller
// to fill before it next uses the tape. It returns where they are, and how many.
func (t *Tape) PushRoom(size, count int) (unsafe.Pointer, int) {
	count = int(min(uint(count), longestRoom))
	if t.N+size*count >= t.pushLimit {
		count = min(count, t.makeRoomFor(size)/size)
	}
	t.N += size * count
	return unsafe.Add(t.Base, t.N-size*count), count
}

// makeRoomFor makes room for at least one element, and returns how many bytes there is room for.
func (t *Tape) makeRoomFor(size int) int {
	if t.discards() {
		return (sinkWords - 1) * store.Word
	}
	t.beforePush()
	if len(t.Buf)-t.N < size {
		t.Advance()
	}
	t.setPushLimit()
	return len(t.Buf) - t.N
}

// PopRoom pops at least one and at most count such elements. They can be read until the tape is next used.
func (t *Tape) PopRoom(size, count int) (unsafe.Pointer, int) {
	count = int(min(uint(count), longestRoom))
	if t.N-size*count < t.popLimit {
		for t.crosses(size) {
			t.runInto()
		}
		t.BeforePop()
		t.Retreat()
		if count = min(count, (t.N-int(max(0, t.floor()-t.Below)))/size); count <= 0 {
			t.underflow("some floats")
		}
		t.AfterPop(int64(size * count))
	}
	t.N -= size * count
	return unsafe.Add(t.Base, t.N), count
}
