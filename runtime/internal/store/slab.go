package store

import (
	"cmp"
	"sync/atomic"
	"time"
	"unsafe"
)

// A long stream takes its chunks from slabs, which are large enough for the system
// to back with huge pages. Filling fresh memory a small page at a time is several
// times slower, and would cost more than most checkpoints do.
const smallestSlab, largestSlab = 4 * largestChunk, 64 * largestChunk

// slabLimit, if it is set, is a smaller bound on slabs.
var slabLimit atomic.Int64

// SaveRoom keeps slabs small beside a limit on the heap, since the collector counts even the part that is not yet in use.
func SaveRoom(limit int64) { slabLimit.Store(max(1, limit/64/smallestSlab) * smallestSlab) }

// A Meter sums the time that the system takes to provide the memory of some streams.
type Meter struct {
	Now func() int64
	NS  int64
}

const pageSize = 4 << 10

// newChunk returns memory that the stream has not had before.
func (s *Stream) newChunk() []byte {
	if s.Meter == nil {
		return s.cut()
	}
	start, data := s.Meter.Now(), s.cut()
	for i := 0; i < len(data); i += pageSize {
		data[i] = 1
	}
	s.Meter.NS += s.Meter.Now() - start
	return data
}

func (s *Stream) cut() []byte {
	if s.Below < smallestSlab {
		size := min(max(smallestChunk, 2*len(s.Buf)), largestChunk)
		s.Capacity += int64(size)
		return make([]byte, size)
	}
	if len(s.slab) == 0 {
		s.slab = make([]byte, min(s.Below/smallestSlab*smallestSlab, largestSlab, cmp.Or(slabLimit.Load(), largestSlab)))
		s.Capacity += int64(len(s.slab))
		preferHugePages(s.slab)
	}
	data := s.slab[:largestChunk:largestChunk]
	s.slab = s.slab[largestChunk:]
	return data
}

// MeasureFill returns the nanoseconds for each million bytes that the system takes to provide a slab.
func MeasureFill() int64 {
	const hugePage, sample = 2 << 20, smallestSlab
	slab, free := freshMemory(sample + hugePage)
	defer free()
	preferHugePages(slab)
	end := len(slab) - int((uintptr(unsafe.Pointer(&slab[0]))+uintptr(len(slab)))%hugePage)
	start := time.Now()
	for i := end - sample; i < end; i += pageSize {
		slab[i] = 1
	}
	return max(1, int64(time.Since(start))*1e6/sample)
}

// freshHeap returns so many bytes at least. The heap is unlikely to have a whole slab to reuse.
func freshHeap(bytes int) (memory []byte, free func()) {
	return make([]byte, max(bytes, largestSlab)), func() {}
}
