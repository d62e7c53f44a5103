package ad

import (
	"bytes"
	"sort"
	"unsafe"
)

// Chunks double from the smallest size to the largest, so that a short tape is
// cheap and a long one is never copied.
const (
	smallestChunk = 4 << 10
	largestChunk  = 1 << 20
	word          = 8
)

// A stream is a stack of bytes in chunks, which it keeps for reuse. A run of
// bytes is split between chunks only at whole words, so no scalar ever is.
type stream struct {
	base   unsafe.Pointer // the start of buf
	n      int            // bytes used in buf
	buf    []byte         // the top chunk
	below  int64          // bytes used in full
	full   []chunk        // the chunks under buf
	spares [][]byte
}

type chunk struct {
	start int64  // its offset in the stream
	data  []byte // cut to its used length
}

func (s *stream) len() int64 { return s.below + int64(s.n) }

func (s *stream) use(data []byte) {
	s.n = len(data)
	s.buf = data[:cap(data)]
	s.base = unsafe.Pointer(unsafe.SliceData(s.buf))
}

// advance starts an empty chunk.
func (s *stream) advance() {
	size := smallestChunk
	if s.buf != nil {
		size = min(2*len(s.buf), largestChunk)
		s.full = append(s.full, chunk{s.below, s.buf[:s.n]})
		s.below += int64(s.n)
	}
	if last := len(s.spares) - 1; last >= 0 {
		s.use(s.spares[last][:0])
		s.spares = s.spares[:last]
		return
	}
	s.use(make([]byte, 0, size))
}

// retreat makes the top chunk one that holds something, if there is any.
func (s *stream) retreat() {
	for s.n == 0 && len(s.full) > 0 {
		last := len(s.full) - 1
		s.spares = append(s.spares, s.buf)
		s.use(s.full[last].data)
		s.full = s.full[:last]
		s.below -= int64(s.n)
	}
}

func (s *stream) push(b []byte) {
	for len(b) > len(s.buf)-s.n {
		k := (len(s.buf) - s.n) &^ (word - 1)
		s.n += copy(s.buf[s.n:], b[:k])
		b = b[k:]
		s.advance()
	}
	s.n += copy(s.buf[s.n:], b)
}

// take pops up to limit bytes, as many as lie together in one chunk.
func (s *stream) take(limit int) []byte {
	s.retreat()
	k := min(limit, s.n)
	s.n -= k
	return s.buf[s.n : s.n+k]
}

// pop fills b. The stream must hold that many bytes.
func (s *stream) pop(b []byte) {
	for len(b) > 0 {
		part := s.take(len(b))
		b = b[:len(b)-copy(b[len(b)-len(part):], part)]
	}
}

// popChanged is pop for memory that other goroutines may be reading: it does
// not write where b already holds the right bytes.
func (s *stream) popChanged(b []byte) {
	for len(b) > 0 {
		part := s.take(len(b))
		rest := len(b) - len(part)
		if !bytes.Equal(b[rest:], part) {
			copy(b[rest:], part)
		}
		b = b[:rest]
	}
}

// repeat pushes a copy of the bytes at offsets [from, to). Nothing tells where
// the scalars lie in them, so what was together in one chunk stays together.
func (s *stream) repeat(from, to int64) {
	for from < to {
		part := s.peek(from)
		part = part[:min(int64(len(part)), to-from)]
		if len(part) > len(s.buf)-s.n {
			s.advance() // No chunk is smaller than one below it.
		}
		s.n += copy(s.buf[s.n:], part)
		from += int64(len(part))
	}
}

// peek returns the bytes from an offset to the end of its chunk.
func (s *stream) peek(offset int64) []byte {
	if offset >= s.below {
		return s.buf[offset-s.below : s.n]
	}
	c := s.full[sort.Search(len(s.full), func(i int) bool { return s.full[i].start > offset })-1]
	return c.data[offset-c.start:]
}

// truncate drops everything above an offset.
func (s *stream) truncate(size int64) {
	for s.below > size {
		s.n = 0
		s.retreat()
	}
	s.n = min(s.n, int(size-s.below))
}

func bytesOf[T any](v *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
}

func bytesOfSlice[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0]))
}
