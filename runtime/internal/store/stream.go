package store

import (
	"sort"
	"unsafe"
)

// Chunks double from the smallest size to the largest, so that a short tape is
// cheap and a long one is never copied.
const (
	smallestChunk = 4 << 10
	largestChunk  = 1 << 20
	Word          = 8
)

// A Stream is a stack of bytes in chunks, which it keeps for reuse. A run of
// bytes is split between chunks only at whole words, so no scalar ever is.
type Stream struct {
	Base   unsafe.Pointer // the start of Buf
	N      int            // bytes used in Buf
	Buf    []byte         // the top chunk
	Below  int64          // bytes used in full
	full   []chunk        // the chunks under Buf
	spares [][]byte
	slab   []byte // what is left of the latest
	pager  *pager // under a memory limit, it provides the chunks in place of spares
	// Parallel lets it copy long runs of bytes on several cores.
	Parallel bool
	Meter    *Meter // or nil
	Capacity int64  // the bytes that it has allocated
}

type chunk struct {
	start int64  // its offset in the stream
	data  []byte // cut to its used length, or nil while it is only on disk
}

// StreamLen returns the number of its bytes.
func (s *Stream) StreamLen() int64 { return s.Below + int64(s.N) }

func (s *Stream) use(data []byte) {
	s.N = len(data)
	s.Buf = data[:cap(data)]
	s.Base = unsafe.Pointer(unsafe.SliceData(s.Buf))
}

// Advance starts an empty chunk, which is no smaller than any below it.
func (s *Stream) Advance() {
	var data []byte
	switch last := len(s.spares) - 1; {
	case s.pager != nil:
		data = s.pager.grow()
	case last >= 0:
		data, s.spares = s.spares[last], s.spares[:last]
	default:
		data = s.newChunk()
	}
	if s.Buf != nil {
		s.seal()
	}
	s.use(data[:0])
}

// seal moves the top chunk to the full ones, and leaves none in its place.
func (s *Stream) seal() {
	s.full = append(s.full, chunk{s.Below, s.Buf[:s.N]})
	s.Below += int64(s.N)
	s.use(nil)
}

// reopen makes the full chunk i the top one, and drops those above it.
func (s *Stream) reopen(i int) {
	if s.pager != nil {
		s.pager.shrink(i)
	} else {
		// The order of the spares gives each chunk its old place when the stream grows again.
		s.spares = append(s.spares, s.Buf)
		for j := len(s.full) - 1; j > i; j-- {
			s.spares = append(s.spares, s.full[j].data)
		}
	}
	s.use(s.full[i].data)
	s.Below, s.full = s.full[i].start, s.full[:i]
}

// Retreat makes the top chunk one that holds something, if there is any.
func (s *Stream) Retreat() {
	for s.N == 0 && len(s.full) > 0 {
		s.reopen(len(s.full) - 1)
	}
}

// PushBytes pushes b.
func (s *Stream) PushBytes(b []byte) {
	for len(b) > len(s.Buf)-s.N {
		k := (len(s.Buf) - s.N) &^ (Word - 1)
		s.N += copy(s.Buf[s.N:], b[:k])
		b = b[k:]
		s.Advance()
	}
	s.N += copy(s.Buf[s.N:], b)
}

// ClaimWord pushes a word, and returns its place.
func (s *Stream) ClaimWord() unsafe.Pointer {
	if len(s.Buf)-s.N < Word {
		s.Advance()
	}
	s.N += Word
	return unsafe.Add(s.Base, s.N-Word)
}

// ReleaseWord pops a word, and returns the place that it had.
func (s *Stream) ReleaseWord() unsafe.Pointer {
	if s.N == 0 {
		s.Retreat()
	}
	s.N -= Word
	return unsafe.Add(s.Base, s.N)
}

// take pops up to limit bytes, as many as lie together in one chunk.
func (s *Stream) take(limit int) []byte {
	s.Retreat()
	k := min(limit, s.N)
	s.N -= k
	return s.Buf[s.N : s.N+k]
}

// PopBytes fills b. The stream must hold that many bytes.
func (s *Stream) PopBytes(b []byte) {
	for len(b) > 0 {
		part := s.take(len(b))
		b = b[:len(b)-copy(b[len(b)-len(part):], part)]
	}
}

// PopChanged is pop for memory that other goroutines may be reading: it does
// not write where b already holds the right bytes.
func (s *Stream) PopChanged(b []byte) {
	for len(b) > 0 {
		part := s.take(len(b))
		rest := len(b) - len(part)
		copyChanged(b[rest:], part)
		b = b[:rest]
	}
}

// repeat pushes a copy of the bytes at offsets [from, to). Nothing tells where
// the scalars lie in them, so what was together in one chunk stays together.
func (s *Stream) repeat(from, to int64) {
	for from < to {
		n := int(min(to, s.end(s.locate(from))) - from)
		if n > len(s.Buf)-s.N {
			s.Advance()
		}
		s.N += copy(s.Buf[s.N:], s.peek(from)[:n])
		from += int64(n)
	}
}

// Truncate drops everything above an offset.
func (s *Stream) Truncate(size int64) {
	if size < s.Below {
		s.reopen(s.locate(size))
	}
	s.N = int(min(s.StreamLen(), size) - s.Below)
}

// locate returns the number of the chunk that holds an offset. The top one has number len(s.full).
func (s *Stream) locate(offset int64) int {
	return sort.Search(len(s.full), func(i int) bool { return s.end(i) > offset })
}

// end returns the offset at which chunk i ends.
func (s *Stream) end(i int) int64 {
	switch {
	case i+1 < len(s.full):
		return s.full[i+1].start
	case i < len(s.full):
		return s.Below
	}
	return s.StreamLen()
}

// peek returns the bytes from an offset to the end of its chunk. They are valid
// until the tape next moves to another chunk.
func (s *Stream) peek(offset int64) []byte {
	i := s.locate(offset)
	switch {
	case i == len(s.full):
		return s.Buf[offset-s.Below : s.N]
	case s.pager != nil:
		return s.pager.peek(i)[offset-s.full[i].start:]
	}
	return s.full[i].data[offset-s.full[i].start:]
}

// BytesOf returns the memory of a variable.
func BytesOf[T any](v *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
}

// BytesOfSlice returns that of some elements.
func BytesOfSlice[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0]))
}
