package ad

// A long stream takes its chunks from slabs, which are large enough for the system
// to back with huge pages. Filling fresh memory a small page at a time is several
// times slower, and would cost more than most checkpoints do.
const smallestSlab, largestSlab = 4 * largestChunk, 64 * largestChunk

// newChunk returns memory that the stream has not had before.
func (s *stream) newChunk() []byte {
	if s.below < smallestSlab {
		return make([]byte, min(max(smallestChunk, 2*len(s.buf)), largestChunk))
	}
	if len(s.slab) == 0 {
		s.slab = make([]byte, min(s.below/smallestSlab*smallestSlab, largestSlab))
		preferHugePages(s.slab)
	}
	data := s.slab[:largestChunk:largestChunk]
	s.slab = s.slab[largestChunk:]
	return data
}
