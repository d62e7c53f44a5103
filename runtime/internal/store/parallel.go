package store

import (
	"bytes"
	"runtime"
	"sync"
)

// A gradient whose goroutines use many cores would otherwise wait for one of them to copy its snapshots.

// A core is given at least so many bytes to copy.
const leastShare = 1 << 18

// A move is a part of a copy that lies in one chunk.
type move struct{ to, from []byte }

// cores returns how many are to copy so many bytes. Under a memory limit chunks do not stay where they are, and it is 1.
func (s *Stream) cores(bytes int) int {
	if !s.Parallel || s.pager != nil || bytes < 2*leastShare {
		return 1
	}
	return min(runtime.GOMAXPROCS(0), bytes/leastShare)
}

// PushParallel is PushBytes, on several cores where that pays. It is apart because it makes b escape to the heap.
func (s *Stream) PushParallel(b []byte) {
	cores := s.cores(len(b))
	if cores == 1 {
		s.PushBytes(b)
		return
	}
	var moves []move
	for size := len(b); ; s.Advance() {
		k := len(b)
		if room := len(s.Buf) - s.N; k > room {
			k = room &^ (Word - 1)
		}
		moves, s.N, b = append(moves, move{s.Buf[s.N : s.N+k], b[:k]}), s.N+k, b[k:]
		if len(b) == 0 {
			spread(moves, size, cores, func(to, from []byte) { copy(to, from) })
			return
		}
	}
}

// PopParallel is PopChanged, likewise.
func (s *Stream) PopParallel(b []byte) {
	cores := s.cores(len(b))
	if cores == 1 {
		s.PopChanged(b)
		return
	}
	var moves []move
	size := len(b)
	for len(b) > 0 {
		part := s.take(len(b))
		moves, b = append(moves, move{b[len(b)-len(part):], part}), b[:len(b)-len(part)]
	}
	spread(moves, size, cores, copyChanged)
}

func copyChanged(to, from []byte) {
	if !bytes.Equal(to, from) {
		copy(to, from)
	}
}

// spread gives each core an equal share of some moves, which have so many bytes in all.
func spread(moves []move, size, cores int, do func(to, from []byte)) {
	var copying sync.WaitGroup
	copying.Add(cores)
	work := func(core int) {
		defer copying.Done()
		low, high := (size/cores+1)*core, (size/cores+1)*(core+1)
		for _, m := range moves {
			if from, to := max(0, low), min(high, len(m.to)); from < to {
				do(m.to[from:to], m.from[from:to])
			}
			low, high = low-len(m.to), high-len(m.to)
		}
	}
	for core := 1; core < cores; core++ {
		go work(core)
	}
	work(0)
	copying.Wait()
}
