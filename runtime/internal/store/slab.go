package store

import (
	"time"
	"unsafe"
)

// A long stream takes its chunks from slabs, which are large enough for the system
// to back with huge pages. Filling fresh memory a small page at a time is several
// times slower, and would cost more than most checkpoints do.
const smallestSlab, largestSlab = 4 * largestChunk, 64 * largestChunk

// newChunk returns memory that the stream has not had before.
func (s *Stream) newChunk() []byte {
	if s.Below < smallestSlab {
		return make([]byte, min(max(smallestChunk, 2*len(s.Buf)), largestChunk))
	}
	if len(s.slab) == 0 {
		s.slab = make([]byte, min(s.Below/smallestSlab*smallestSlab, largestSlab))
		preferHugePages(s.slab)
	}
	data := s.slab[:largestChunk:largestChunk]
	s.slab = s.slab[largestChunk:]
	return data
}

// MeasureFill returns the nanoseconds for each million bytes that the system takes to provide a slab.
func MeasureFill() int64 {
	// The heap is unlikely to have so much to reuse, and only its end is touched.
	const page, hugePage, sample = 4 << 10, 2 << 20, 2 * smallestSlab
	slab := make([]byte, largestSlab)
	preferHugePages(slab)
	end := len(slab) - int(uintptr(unsafe.Pointer(&slab[0]))%hugePage)
	start := time.Now()
	for i := end - sample; i < end; i += page {
		slab[i] = 1
	}
	return max(1, int64(time.Since(start))*1e6/sample)
}
