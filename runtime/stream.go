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
	slab   []byte // what is left of the latest
	pager  *pager // under a memory limit, it provides the chunks in place of spares
}

type chunk struct {
	start int64  // its offset in the stream
	data  []byte // cut to its used length, or nil while it is only on disk
}

func (s *stream) len() int64 { return s.below + int64(s.n) }

func (s *stream) use(data []byte) {
	s.n = len(data)
	s.buf = data[:cap(data)]
	s.base = unsafe.Pointer(unsafe.SliceData(s.buf))
}

// advance starts an empty chunk, which is no smaller than any below it.
func (s *stream) advance() {
	var data []byte
	switch last := len(s.spares) - 1; {
	case s.pager != nil:
		data = s.pager.grow()
	case last >= 0:
		data, s.spares = s.spares[last], s.spares[:last]
	default:
		data = s.newChunk()
	}
	if s.buf != nil {
		s.cover()
	}
	s.use(data[:0])
}

// cover moves the top chunk to the full ones, and leaves none in its place.
func (s *stream) cover() {
	s.full = append(s.full, chunk{s.below, s.buf[:s.n]})
	s.below += int64(s.n)
	s.use(nil)
}

// uncover makes the full chunk i the top one, and drops those above it.
func (s *stream) uncover(i int) {
	if s.pager != nil {
		s.pager.shrink(i)
	} else {
		// The order of the spares gives each chunk its old place when the stream grows again.
		s.spares = append(s.spares, s.buf)
		for j := len(s.full) - 1; j > i; j-- {
			s.spares = append(s.spares, s.full[j].data)
		}
	}
	s.use(s.full[i].data)
	s.below, s.full = s.full[i].start, s.full[:i]
}

// retreat makes the top chunk one that holds something, if there is any.
func (s *stream) retreat() {
	for s.n == 0 && len(s.full) > 0 {
		s.uncover(len(s.full) - 1)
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

// claimWord pushes a word, and returns its place.
func (s *stream) claimWord() unsafe.Pointer {
	if len(s.buf)-s.n < word {
		s.advance()
	}
	s.n += word
	return unsafe.Add(s.base, s.n-word)
}

// releaseWord pops a word, and returns the place that it had.
func (s *stream) releaseWord() unsafe.Pointer {
	if s.n == 0 {
		s.retreat()
	}
	s.n -= word
	return unsafe.Add(s.base, s.n)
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
		n := int(min(to, s.end(s.locate(from))) - from)
		if n > len(s.buf)-s.n {
			s.advance()
		}
		s.n += copy(s.buf[s.n:], s.peek(from)[:n])
		from += int64(n)
	}
}

// truncate drops everything above an offset.
func (s *stream) truncate(size int64) {
	if size < s.below {
		s.uncover(s.locate(size))
	}
	s.n = int(min(s.len(), size) - s.below)
}

// locate returns the number of the chunk that holds an offset. The top one has number len(s.full).
func (s *stream) locate(offset int64) int {
	return sort.Search(len(s.full), func(i int) bool { return s.end(i) > offset })
}

// end returns the offset at which chunk i ends.
func (s *stream) end(i int) int64 {
	switch {
	case i+1 < len(s.full):
		return s.full[i+1].start
	case i < len(s.full):
		return s.below
	}
	return s.len()
}

// peek returns the bytes from an offset to the end of its chunk. They are valid
// until the tape next moves to another chunk.
func (s *stream) peek(offset int64) []byte {
	i := s.locate(offset)
	switch {
	case i == len(s.full):
		return s.buf[offset-s.below : s.n]
	case s.pager != nil:
		return s.pager.peek(i)[offset-s.full[i].start:]
	}
	return s.full[i].data[offset-s.full[i].start:]
}

func bytesOf[T any](v *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
}

func bytesOfSlice[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0]))
}
