package ad

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A store is a stack of values of any types. Those without pointers go in the
// stream. The others go in one lane for each type, where the collector sees them.
type store struct {
	stream
	lanes     []anyLane
	recent    [16]anyLane // by a hash of their types
	laneBytes int64
}

func (s *store) size() int64 { return s.len() + s.laneBytes }

// anyLane is a lane whose type is not known.
type anyLane interface {
	// restore pops n values from m to address p. See Memory.restore.
	restore(m, aside *Memory, p unsafe.Pointer, n int)
	elemSize() int64
	length() uint
	repeat(n uint)
	drop(n uint)
	walk(n uint, w *walker)
}

type lane[T any] struct {
	stack[T]
	index  int  // in store.lanes
	flat   bool // T has no pointers, so the lane stays empty
	layout *shadow.Layout
}

func (l *lane[T]) elemSize() int64 { return int64(unsafe.Sizeof(*new(T))) }

func laneOf[T any](s *store) *lane[T] {
	if l, ok := s.recent[hashOf((*T)(nil))].(*lane[T]); ok {
		return l
	}
	return findLane[T](s)
}

// hashOf returns a place in store.recent for the type of v, whose address is the first word of an interface.
func hashOf(v any) uint64 { return uint64(*(*uintptr)(unsafe.Pointer(&v))) * 0x9e3779b97f4a7c15 >> 60 }

func findLane[T any](s *store) *lane[T] {
	i := slices.IndexFunc(s.lanes, func(l anyLane) bool { _, ok := l.(*lane[T]); return ok })
	if i < 0 {
		i = len(s.lanes)
		s.lanes = append(s.lanes, &lane[T]{index: i, flat: shadow.Flat(reflect.TypeFor[T]()), layout: layoutOf[T]()})
	}
	s.recent[hashOf((*T)(nil))] = s.lanes[i]
	return s.lanes[i].(*lane[T])
}

func put[T any](s *store, v T) {
	l := laneOf[T](s)
	switch size := int(unsafe.Sizeof(v)); {
	case !l.flat:
		l.push(v)
		s.laneBytes += int64(size)
	case s.n+size < len(s.buf):
		storeAt(unsafe.Add(s.base, s.n), v)
		s.n += size
	default:
		s.push(bytesOf(&v))
	}
}

// get pops a T, and reports whether there was one.
func get[T any](s *store) (v T, ok bool) {
	l, size := laneOf[T](s), int64(unsafe.Sizeof(v))
	switch {
	case l.flat && int64(s.n) > size:
		s.n -= int(size)
		return loadFrom[T](unsafe.Add(s.base, s.n)), true
	case l.flat && s.len() >= size:
		s.pop(bytesOf(&v))
		return v, true
	case l.n > 0:
		s.laneBytes -= size
		return l.pop(), true
	}
	return v, false
}

const stackBlock = 256

// A stack grows by blocks, which it keeps for reuse.
type stack[T any] struct {
	blocks []*[stackBlock]T
	n      uint
}

func (s *stack[T]) push(v T) { *s.grow() = v }

// grow pushes a zero value. Filling a large one in place is much quicker than copying it from where it was just built.
func (s *stack[T]) grow() *T {
	if s.n == uint(len(s.blocks))*stackBlock {
		s.blocks = append(s.blocks, new([stackBlock]T))
	}
	s.n++
	return s.top()
}

func (s *stack[T]) top() *T { return s.at(s.n - 1) }

func (s *stack[T]) pop() T {
	var zero T
	p := s.top()
	v := *p
	*p = zero // so that the collector can free what v points to
	s.n--
	return v
}

func (s *stack[T]) length() uint { return s.n }

func (s *stack[T]) at(i uint) *T { return &s.blocks[i/stackBlock][i%stackBlock] }

// repeat pushes a copy of the top n values.
func (s *stack[T]) repeat(n uint) {
	for range n {
		s.push(*s.at(s.n - n))
	}
}

func (s *stack[T]) drop(n uint) {
	for range n {
		var zero T
		*s.top() = zero
		s.n--
	}
}
