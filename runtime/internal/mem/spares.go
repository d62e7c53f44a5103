package mem

// Spares are lists of places that are not part of a tape, and are kept for reuse.
type Spares struct{ spares []*Memory }

// Borrow returns an empty list.
func (s *Spares) Borrow() *Memory {
	last := len(s.spares) - 1
	if last < 0 {
		return new(Memory)
	}
	m := s.spares[last]
	s.spares = s.spares[:last]
	return m
}

// GiveBack takes back a borrowed list, and leaves its places as they are.
func (s *Spares) GiveBack(m *Memory) {
	m.Forget(m.Count())
	s.spares = append(s.spares, m)
}

// PutBack restores a borrowed list, and gives it back.
func (s *Spares) PutBack(m *Memory) {
	m.RestoreAll()
	s.GiveBack(m)
}

// Capacity returns the bytes that those which are not borrowed have allocated.
func (s *Spares) Capacity() (bytes int64) {
	for _, m := range s.spares {
		bytes += m.Capacity
	}
	return bytes
}
