package store

const stackBlock = 256

// A Stack grows by blocks, which it keeps for reuse.
type Stack[T any] struct {
	blocks []*[stackBlock]T
	N      uint
}

// Push pushes v.
func (s *Stack[T]) Push(v T) { *s.Grow() = v }

// Grow pushes a zero value. Filling a large one in place is much quicker than copying it from where it was just built.
func (s *Stack[T]) Grow() *T {
	if s.N == uint(len(s.blocks))*stackBlock {
		s.blocks = append(s.blocks, new([stackBlock]T))
	}
	s.N++
	return s.Top()
}

// Top returns the last value.
func (s *Stack[T]) Top() *T { return s.At(s.N - 1) }

// Pop takes it off.
func (s *Stack[T]) Pop() T {
	var zero T
	p := s.Top()
	v := *p
	*p = zero // so that the collector can free what v points to
	s.N--
	return v
}

// Length returns N.
func (s *Stack[T]) Length() uint { return s.N }

// At returns the i'th value from the bottom.
func (s *Stack[T]) At(i uint) *T { return &s.blocks[i/stackBlock][i%stackBlock] }

// Repeat pushes a copy of the top n values.
func (s *Stack[T]) Repeat(n uint) {
	for range n {
		s.Push(*s.At(s.N - n))
	}
}

// Drop pops n values unread.
func (s *Stack[T]) Drop(n uint) {
	for range n {
		var zero T
		*s.Top() = zero
		s.N--
	}
}
