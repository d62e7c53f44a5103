// Package store is the stack beneath a tape: values of any types, in chunks of
// memory that spill to disk under a limit.
package store

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/adprof/adprof/runtime/internal/shadow"
)

// A Store is a stack of values of any types. Those without pointers go in the
// stream. The others go in one lane for each type, where the collector sees them.
type Store struct {
	Stream
	Lanes     []AnyLane
	recent    [16]AnyLane // by a hash of their types
	LaneBytes int64
}

// Size returns the bytes in the stream and the lanes.
func (s *Store) Size() int64 { return s.StreamLen() + s.LaneBytes }

// AnyLane is a lane whose type is not known.
type AnyLane interface {
	// CopyTo pushes the n values at p on another store's lane of this type, and returns the index of that.
	CopyTo(s *Store, p unsafe.Pointer, n int) int
	// PopChanged pops n values to p, and does not write those that are there already.
	PopChanged(p unsafe.Pointer, n int)
	// Value returns the i'th value from the bottom.
	Value(i uint) reflect.Value
	ElemSize() int64
	Length() uint
	Repeat(n uint)
	Drop(n uint)
}

// A Lane has the values of one type.
type Lane[T any] struct {
	Stack[T]
	index  int  // in Store.Lanes
	Flat   bool // T has no pointers, so the lane stays empty
	Layout *shadow.Layout
}

// ElemSize returns the size of one.
func (l *Lane[T]) ElemSize() int64 { return int64(unsafe.Sizeof(*new(T))) }

// Value implements [AnyLane].
func (l *Lane[T]) Value(i uint) reflect.Value { return reflect.ValueOf(l.At(i)).Elem() }

// CopyTo implements [AnyLane].
func (l *Lane[T]) CopyTo(s *Store, p unsafe.Pointer, n int) int {
	return LaneOf[T](s).PushAll(s, unsafe.Slice((*T)(p), n))
}

// PushAll pushes some values on a lane of s, and returns its index.
func (l *Lane[T]) PushAll(s *Store, values []T) int {
	for _, v := range values {
		l.Push(v)
	}
	s.LaneBytes += int64(len(BytesOfSlice(values)))
	return l.index
}

// PopChanged implements [AnyLane].
func (l *Lane[T]) PopChanged(p unsafe.Pointer, n int) {
	s := unsafe.Slice((*T)(p), n)
	for i := n - 1; i >= 0; i-- {
		if v := l.Pop(); !bytes.Equal(BytesOf(&v), BytesOf(&s[i])) {
			s[i] = v
		}
	}
}

// LaneOf returns a store's lane for T, which it makes if need be.
func LaneOf[T any](s *Store) *Lane[T] {
	if l, ok := s.recent[hashOf((*T)(nil))].(*Lane[T]); ok {
		return l
	}
	return findLane[T](s)
}

// hashOf returns a place in store.recent for the type of v, whose address is the first word of an interface.
func hashOf(v any) uint64 { return uint64(*(*uintptr)(unsafe.Pointer(&v))) * 0x9e3779b97f4a7c15 >> 60 }

func findLane[T any](s *Store) *Lane[T] {
	i := slices.IndexFunc(s.Lanes, func(l AnyLane) bool { _, ok := l.(*Lane[T]); return ok })
	if i < 0 {
		i = len(s.Lanes)
		s.Lanes = append(s.Lanes, &Lane[T]{index: i, Flat: shadow.Flat(reflect.TypeFor[T]()), Layout: shadow.LayoutOf(reflect.TypeFor[T]())})
	}
	s.recent[hashOf((*T)(nil))] = s.Lanes[i]
	return s.Lanes[i].(*Lane[T])
}

// Put pushes a T.
func Put[T any](s *Store, v T) {
	l := LaneOf[T](s)
	switch size := int(unsafe.Sizeof(v)); {
	case !l.Flat:
		l.Push(v)
		s.LaneBytes += int64(size)
	case s.N+size < len(s.Buf):
		WriteAt(unsafe.Add(s.Base, s.N), v)
		s.N += size
	default:
		s.PushBytes(BytesOf(&v))
	}
}

// Get pops a T, and reports whether there was one.
func Get[T any](s *Store) (v T, ok bool) {
	l, size := LaneOf[T](s), int64(unsafe.Sizeof(v))
	switch {
	case l.Flat && int64(s.N) > size:
		s.N -= int(size)
		return ReadAt[T](unsafe.Add(s.Base, s.N)), true
	case l.Flat && s.StreamLen() >= size:
		s.PopBytes(BytesOf(&v))
		return v, true
	case l.N > 0:
		s.LaneBytes -= size
		return l.Pop(), true
	}
	return v, false
}
