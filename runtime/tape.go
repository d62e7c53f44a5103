package ad

import (
	"cmp"
	"math"
	"reflect"
	"unsafe"
)

// A Tape is the stack on which a forward sweep keeps values for its backward
// sweep. It belongs to one goroutine at a time. It keeps its memory when
// popped, so that later round trips allocate nothing. Make one with [NewTape].
type Tape struct {
	store // what the sweeps push

	// A scalar push is quick while n < pushLimit, and a pop while n >= popLimit.
	// At most one of the two holds. The first pop after a push therefore takes
	// the slow path, which is where the peak is recorded at no cost to the rest.
	pushLimit int
	popLimit  int
	peak      int64
	recent    int64 // the peak since the profiler last asked

	sink        sink
	checkpoints checkpoints
	voucher     string // the module whose analysis covers the current round trip
	layout      *Layout
	profiler    *profiler
	unprofiled  bool // even in a profiling build
	adjoints    adjointMemory
	spill       spiller
	stop        StoppingRule
}

// Close releases the tape's memory and discards what is on it. Peak keeps its
// value, and the options stay in force.
func (t *Tape) Close() error {
	if t.Discarding() {
		t.leaveSink()
	}
	if t.profiler != nil {
		t.abandonTrip()
	}
	t.forgetClosures()
	peak, err := t.Peak(), t.stopSpilling()
	*t = Tape{popLimit: math.MaxInt, peak: peak, spill: t.spill, stop: t.stop}
	t.startSpilling()
	return err
}

// Len returns the number of bytes on the tape, snapshots and their bookkeeping included.
func (t *Tape) Len() int64 { return t.size() + t.checkpoints.size() }

// Peak returns the largest value that Len has had.
func (t *Tape) Peak() int64 { return max(t.peak, t.Len()) }

// PushFloat64 pushes x, in 8 bytes.
func (t *Tape) PushFloat64(x float64) {
	if strictAlignment {
		storeAt(t.claim(word, (*Tape).makeRoom), x)
	} else {
		*(*float64)(t.claim(word, (*Tape).makeRoom)) = x
	}
}

// PopFloat64 pops what PushFloat64 pushed.
func (t *Tape) PopFloat64() float64 {
	if strictAlignment {
		return loadFrom[float64](t.release(word, (*Tape).find))
	}
	return *(*float64)(t.release(word, (*Tape).find))
}

// PushInt pushes i, in 8 bytes.
func (t *Tape) PushInt(i int) {
	if strictAlignment {
		storeAt(t.claim(word, (*Tape).makeRoom), i)
	} else {
		*(*int)(t.claim(word, (*Tape).makeRoom)) = i
	}
}

// PopInt pops what PushInt pushed.
func (t *Tape) PopInt() int {
	if strictAlignment {
		return loadFrom[int](t.release(word, (*Tape).find))
	}
	return *(*int)(t.release(word, (*Tape).find))
}

// PushBool pushes b, in 1 byte.
func (t *Tape) PushBool(b bool) { *(*bool)(t.claim(1, (*Tape).makeRoom)) = b }

// PopBool pops what PushBool pushed.
func (t *Tape) PopBool() bool { return *(*bool)(t.release(1, (*Tape).find)) }

// claim returns the place for a scalar. The slow path is a parameter because the compiler charges
// less for calling one, which lets it inline every push. A call of storeAt would cost too much for that.
func (t *Tape) claim(size int, slow func(*Tape)) unsafe.Pointer {
	if t.n >= t.pushLimit {
		slow(t)
	}
	t.n += size
	return unsafe.Add(t.base, t.n-size)
}

// release returns the place of the last scalar. See claim.
func (t *Tape) release(size int, slow func(*Tape, int)) unsafe.Pointer {
	if t.n < t.popLimit {
		slow(t, size)
	}
	t.n -= size
	return unsafe.Add(t.base, t.n)
}

// PushFloat64s pushes the elements of u, and not its length.
func (t *Tape) PushFloat64s(u []float64) {
	if n := t.n + word*len(u); n < t.pushLimit {
		copy(unsafe.Slice((*float64)(unsafe.Add(t.base, t.n)), len(u)), u)
		t.n = n
		return
	}
	if !t.discards() {
		t.beforePush()
		t.push(bytesOfSlice(u))
		t.setPushLimit()
	}
}

// PopFloat64s pops len(u) elements into u.
func (t *Tape) PopFloat64s(u []float64) {
	if n := t.n - word*len(u); n >= t.popLimit {
		copy(u, unsafe.Slice((*float64)(unsafe.Add(t.base, n)), len(u)))
		t.n = n
		return
	}
	b := bytesOfSlice(u)
	for t.crosses(len(b)) {
		t.beforePop()
		rest := len(b) - int(t.len()-t.floor())
		t.pop(b[rest:])
		b = b[:rest]
		t.runInto()
	}
	t.beforePop()
	if t.len() < int64(len(b)) {
		t.underflow("a []float64")
	}
	t.pop(b)
	t.afterPop(0)
}

// Push pushes any value. Of a pointer, slice or map it pushes the reference,
// not the contents, and keeps those from being collected.
func Push[T any](t *Tape, v T) {
	if n := t.n + int(unsafe.Sizeof(v)); n < t.pushLimit {
		if l := laneOf[T](&t.store); l.flat {
			storeAt(unsafe.Add(t.base, t.n), v)
			t.n = n
		} else if !t.Discarding() {
			l.push(v)
			t.laneBytes += int64(unsafe.Sizeof(v))
		}
		return
	}
	if !t.discards() {
		t.beforePush()
		put(&t.store, v)
		t.setPushLimit()
	}
}

// Pop pops what Push pushed, which must have had the same type.
func Pop[T any](t *Tape) T {
	switch l, size := laneOf[T](&t.store), int(unsafe.Sizeof(*new(T))); {
	case l.flat && t.n-size >= t.popLimit:
		t.n -= size
		return loadFrom[T](unsafe.Add(t.base, t.n))
	case l.n > 0 && t.popping() && t.profiler == nil && t.checkpoints.barriers.n == 0:
		t.laneBytes -= int64(size)
		return l.pop()
	}
	for t.checkpoints.barriers.n > 0 && crossesWith[T](t) {
		t.runInto()
	}
	t.beforePop()
	v, ok := get[T](&t.store)
	if !ok {
		t.underflow("a " + reflect.TypeFor[T]().String())
	}
	t.afterPop(0)
	return v
}

// beforePush precedes every push that does not take the quick path.
func (t *Tape) beforePush() {
	t.popLimit = math.MaxInt
	if t.pushLimit == 0 && t.profiled() {
		t.openTrip()
		t.endRegions(t.size())
	}
}

func (t *Tape) profiled() bool { return profiling.Load() && !t.unprofiled }

func (t *Tape) setPushLimit() { t.pushLimit = max(0, len(t.buf)-word+1) }

func (t *Tape) makeRoom() {
	if t.discards() {
		return
	}
	t.beforePush()
	if len(t.buf)-t.n < word {
		t.advance()
	}
	t.setPushLimit()
}

// popping reports whether there has been a pop since the last push.
func (t *Tape) popping() bool { return t.popLimit != math.MaxInt }

// beforePop precedes every pop that does not take the quick path.
func (t *Tape) beforePop() {
	if t.popping() {
		return
	}
	t.pushLimit = 0
	t.setPopLimit()
	t.notePeak()
	if t.profiler != nil {
		t.notePop()
	}
}

// setPopLimit keeps quick pops within the top chunk and above the top barrier.
// The last word is popped slowly too, so that afterPop sees the tape run empty.
func (t *Tape) setPopLimit() { t.popLimit = int(max(0, t.floor()-t.below)) + word + 1 }

func (t *Tape) notePeak() {
	size := t.Len()
	t.peak, t.recent = max(t.peak, size), max(t.recent, size)
}

// afterPop follows every pop that does not take the quick path, when it has only pending bytes left to take.
func (t *Tape) afterPop(pending int64) {
	if t.popping() {
		t.setPopLimit()
	}
	if p := t.profiler; p != nil && p.trip == unmarkedTrip {
		t.closeUnmarkedTrip(t.Len() - pending)
	}
}

// find puts the next size bytes to be popped in the top chunk.
func (t *Tape) find(size int) {
	for t.crosses(size) {
		t.runInto()
	}
	t.beforePop()
	t.retreat()
	if t.n < size {
		t.underflow("a scalar")
	}
	t.afterPop(int64(size))
}

func (t *Tape) underflow(what string) {
	site := t.checkpoints.reversing
	if site == nil && t.checkpoints.records.n > 0 {
		site = t.checkpoints.records.top().site
	}
	fail(cmp.Or(site, t.checkpoints.crossed), "unbalanced tape: a backward sweep pops %s that no forward sweep pushed", what)
}
