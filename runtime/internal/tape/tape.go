// Package tape has the pushes and pops, and the snapshots and barriers that
// stand for what has not been taped yet. It knows nothing of adjoints.
package tape

import (
	"cmp"
	"math"
	"reflect"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/process"
	"github.com/adprof/adprof/runtime/internal/profiler"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A Tape is the stack on which a forward sweep keeps values for its backward sweep.
type Tape struct {
	store.Store // what the sweeps push

	// A scalar push is quick while n < pushLimit, and a pop while n >= popLimit.
	// At most one of the two holds. The first pop after a push therefore takes
	// the slow path, which is where the peak is recorded at no cost to the rest.
	pushLimit int
	popLimit  int
	peak      int64

	sink        sink
	checkpoints checkpoints
	analysed    string // the module whose analysis covers the current round trip
	layout      *mem.Layout
	Profiler    *profiler.Profiler
	unprofiled  bool        // even in a profiling build
	dry         *mem.Memory // see BarrierSize
	Limit       store.Limit
	Owner       Owner    // or nil
	Dead        DeadMode // of the forward sweep that is about to start
}

// A DeadMode says what a run of a forward sweep does with the code whose results its backward sweep does not need.
type DeadMode uint8

// Only a replay has any mode but the first.
const (
	RunDead DeadMode = iota
	SkipDead
	TimeDead
)

// Init readies a zero tape, once its limit is set.
func (t *Tape) Init() {
	t.popLimit = math.MaxInt
	t.Limit.Apply(&t.Stream, &t.checkpoints.snapshots.Stream, func() { t.pushLimit = 0 })
}

// Close releases the tape's memory and discards what is on it. The peak and the limit stay.
func (t *Tape) Close() error {
	if t.Discarding() {
		t.leaveSink()
	}
	if t.Profiler != nil {
		t.Profiler.AbandonRoundTrip()
	}
	peak, err := t.Peak(), t.CloseFiles()
	*t = Tape{peak: peak, Limit: t.Limit, Owner: t.Owner}
	t.Init()
	return err
}

// Len returns the number of bytes on the tape, snapshots and their bookkeeping included.
func (t *Tape) Len() int64 { return t.Size() + t.checkpoints.size() }

// Peak returns the largest value that Len has had.
func (t *Tape) Peak() int64 { return max(t.peak, t.Len()) }

// Reached raises the peak as pushing some bytes, and popping them again, would.
func (t *Tape) Reached(bytes int) { t.peak = max(t.peak, t.Len()+int64(bytes)) }

// PushFloat64 pushes x, in 8 bytes.
func (t *Tape) PushFloat64(x float64) {
	if store.StrictAlignment {
		store.WriteAt(t.claim(store.Word, (*Tape).makeRoom), x)
	} else {
		*(*float64)(t.claim(store.Word, (*Tape).makeRoom)) = x
	}
}

// PopFloat64 pops what PushFloat64 pushed.
func (t *Tape) PopFloat64() float64 {
	if store.StrictAlignment {
		return store.ReadAt[float64](t.release(store.Word, (*Tape).find))
	}
	return *(*float64)(t.release(store.Word, (*Tape).find))
}

// PushInt pushes i, in 8 bytes.
func (t *Tape) PushInt(i int) {
	if store.StrictAlignment {
		store.WriteAt(t.claim(store.Word, (*Tape).makeRoom), i)
	} else {
		*(*int)(t.claim(store.Word, (*Tape).makeRoom)) = i
	}
}

// PopInt pops what PushInt pushed.
func (t *Tape) PopInt() int {
	if store.StrictAlignment {
		return store.ReadAt[int](t.release(store.Word, (*Tape).find))
	}
	return *(*int)(t.release(store.Word, (*Tape).find))
}

// PushBool pushes b, in 1 byte.
func (t *Tape) PushBool(b bool) { *(*bool)(t.claim(1, (*Tape).makeRoom)) = b }

// PopBool pops what PushBool pushed.
func (t *Tape) PopBool() bool { return *(*bool)(t.release(1, (*Tape).find)) }

// PushUint64 pushes 8 bytes on any machine.
func (t *Tape) PushUint64(v uint64) { store.WriteAt(t.claim(store.Word, (*Tape).makeRoom), v) }

// PopUint64 pops what PushUint64 pushed.
func (t *Tape) PopUint64() uint64 { return store.ReadAt[uint64](t.release(store.Word, (*Tape).find)) }

// PushFloat pushes a float of any type as Push would, without asking what the type is.
func PushFloat[T ~float32 | ~float64](t *Tape, x T) {
	store.WriteAt(t.claim(int(unsafe.Sizeof(x)), (*Tape).makeRoom), x)
}

// PopFloat pops what PushFloat pushed.
func PopFloat[T ~float32 | ~float64](t *Tape) T {
	return store.ReadAt[T](t.release(int(unsafe.Sizeof(T(0))), (*Tape).find))
}

// PushRaw pushes some bytes, to be popped from the store itself.
func (t *Tape) PushRaw(b []byte) {
	t.beforePush()
	t.PushBytes(b)
	t.setPushLimit()
}

// claim returns the place for a scalar. The slow path is a parameter because the compiler charges
// less for calling one, which lets it inline every push. A call of WriteAt would cost too much for that.
func (t *Tape) claim(size int, slow func(*Tape)) unsafe.Pointer {
	if t.N >= t.pushLimit {
		slow(t)
	}
	t.N += size
	return unsafe.Add(t.Base, t.N-size)
}

// release returns the place of the last scalar. See claim.
func (t *Tape) release(size int, slow func(*Tape, int)) unsafe.Pointer {
	if t.N < t.popLimit {
		slow(t, size)
	}
	t.N -= size
	return unsafe.Add(t.Base, t.N)
}

// PushFloat64s pushes the elements of u, and not its length.
func (t *Tape) PushFloat64s(u []float64) {
	if n := t.N + store.Word*len(u); n < t.pushLimit {
		copy(unsafe.Slice((*float64)(unsafe.Add(t.Base, t.N)), len(u)), u)
		t.N = n
		return
	}
	if !t.discards() {
		t.PushRaw(store.BytesOfSlice(u))
	}
}

// PopFloat64s pops len(u) elements into u.
func (t *Tape) PopFloat64s(u []float64) {
	if n := t.N - store.Word*len(u); n >= t.popLimit {
		copy(u, unsafe.Slice((*float64)(unsafe.Add(t.Base, n)), len(u)))
		t.N = n
		return
	}
	b := store.BytesOfSlice(u)
	for t.crosses(len(b)) {
		t.BeforePop()
		rest := len(b) - int(t.StreamLen()-t.floor())
		t.PopBytes(b[rest:])
		b = b[:rest]
		t.runInto()
	}
	t.BeforePop()
	if t.StreamLen() < int64(len(b)) {
		t.underflow("a []float64")
	}
	t.PopBytes(b)
	t.AfterPop(0)
}

// Push pushes any value. Of a pointer, slice or map it pushes the reference,
// not the contents, and keeps those from being collected.
func Push[T any](t *Tape, v T) {
	if n := t.N + int(unsafe.Sizeof(v)); n < t.pushLimit {
		if l := store.LaneOf[T](&t.Store); l.Flat {
			store.WriteAt(unsafe.Add(t.Base, t.N), v)
			t.N = n
		} else if !t.Discarding() {
			l.Push(v)
			t.LaneBytes += int64(unsafe.Sizeof(v))
		}
		return
	}
	if !t.discards() {
		t.beforePush()
		store.Put(&t.Store, v)
		t.setPushLimit()
	}
}

// Pop pops what Push pushed, which must have had the same type.
func Pop[T any](t *Tape) T {
	switch l, size := store.LaneOf[T](&t.Store), int(unsafe.Sizeof(*new(T))); {
	case l.Flat && t.N-size >= t.popLimit:
		t.N -= size
		return store.ReadAt[T](unsafe.Add(t.Base, t.N))
	case l.N > 0 && t.popping() && t.Profiler == nil && t.checkpoints.barriers.N == 0:
		t.LaneBytes -= int64(size)
		return l.Pop()
	}
	for t.checkpoints.barriers.N > 0 && crossesWith[T](t) {
		t.runInto()
	}
	t.BeforePop()
	v, ok := store.Get[T](&t.Store)
	if !ok {
		t.underflow("a " + reflect.TypeFor[T]().String())
	}
	t.AfterPop(0)
	return v
}

// beforePush precedes every push that does not take the quick path.
func (t *Tape) beforePush() {
	t.popLimit = math.MaxInt
	if t.pushLimit == 0 && t.Profiled() {
		t.OpenProfiler().EndRegions()
	}
}

func (t *Tape) setPushLimit() { t.pushLimit = max(0, len(t.Buf)-store.Word+1) }

func (t *Tape) makeRoom() { t.makeRoomFor(store.Word) }

// popping reports whether there has been a pop since the last push.
func (t *Tape) popping() bool { return t.popLimit != math.MaxInt }

// BeforePop precedes every pop that does not take the quick path.
func (t *Tape) BeforePop() {
	if t.popping() {
		return
	}
	t.pushLimit = 0
	t.setPopLimit()
	t.notePeak()
	if t.Profiler != nil {
		t.Profiler.FirstPop()
	}
}

// setPopLimit keeps quick pops within the top chunk and above the top barrier.
// The last word is popped slowly too, so that AfterPop sees the tape run empty.
func (t *Tape) setPopLimit() { t.popLimit = int(max(0, t.floor()-t.Below)) + store.Word + 1 }

func (t *Tape) notePeak() {
	size := t.Len()
	if t.peak = max(t.peak, size); t.Profiler != nil {
		t.Profiler.Reached(size)
	}
}

// AfterPop follows every pop that does not take the quick path, when it has only pending bytes left to take.
func (t *Tape) AfterPop(pending int64) {
	if t.popping() {
		t.setPopLimit()
	}
	if t.Profiler != nil {
		t.Profiler.Popped(pending)
	}
}

// find puts the next size bytes to be popped in the top chunk.
func (t *Tape) find(size int) {
	for t.crosses(size) {
		t.runInto()
	}
	t.BeforePop()
	t.Retreat()
	if t.N < size {
		t.underflow("a scalar")
	}
	t.AfterPop(int64(size))
}

func (t *Tape) underflow(what string) {
	site := t.checkpoints.reversing
	if site == nil && t.checkpoints.records.N > 0 {
		site = t.checkpoints.records.Top().site
	}
	process.Fail(cmp.Or(site, t.checkpoints.crossed), "unbalanced tape: a backward sweep pops %s that no forward sweep pushed", what)
}
