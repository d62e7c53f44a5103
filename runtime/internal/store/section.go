package store

// A Section is the top part of a store, by how much it holds of everything.
type Section struct {
	Stream, laneBytes int64
	Lanes             []uint
}

// Size returns its bytes.
func (s Section) Size() int64 { return s.Stream + s.laneBytes }

// Since returns the section above an earlier one that began at the bottom.
func (s *Store) Since(below Section) Section {
	lanes := make([]uint, len(s.Lanes))
	copy(lanes, below.Lanes)
	for i, l := range s.Lanes {
		lanes[i] = l.Length() - lanes[i]
	}
	return Section{s.StreamLen() - below.Stream, s.LaneBytes - below.laneBytes, lanes}
}

// CopySection pushes a copy of the top section.
func (s *Store) CopySection(top Section) {
	s.repeat(s.StreamLen()-top.Stream, s.StreamLen())
	s.LaneBytes += top.laneBytes
	for i, n := range top.Lanes {
		s.Lanes[i].Repeat(n)
	}
}

// DropSection pops the top section unread.
func (s *Store) DropSection(top Section) {
	s.Truncate(s.StreamLen() - top.Stream)
	s.LaneBytes -= top.laneBytes
	for i, n := range top.Lanes {
		s.Lanes[i].Drop(n)
	}
}

// Fingerprint sums up the lengths of the lanes. Their bytes alone would not
// show that one pointer was popped in place of another.
func (s *Store) Fingerprint() (sum uint64) {
	for i, l := range s.Lanes {
		sum += uint64(l.Length()) << (8 * i % 61)
	}
	return sum
}
