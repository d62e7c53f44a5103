package store

import "os"

const SmallestSlab, LargestChunk = smallestSlab, largestChunk

var CreateNameless = createNameless

// Held adds up the buffers that a stream under a limit can reach, with the one that it shares that with.
func (s *Stream) Held() (bytes int64) {
	for _, data := range s.pager.pool.free {
		bytes += int64(cap(data))
	}
	for _, p := range s.pager.pool.pagers {
		bytes += int64(cap(p.stream.Buf))
		for _, c := range p.stream.full {
			bytes += int64(cap(c.data))
		}
	}
	return bytes
}

func (s *Stream) RepeatBytes(from, to int64) { s.repeat(from, to) }
func (s *Stream) Idle() <-chan struct{}      { return s.pager.file.idle }
func (s *Stream) File() **os.File            { return &s.pager.file.file }
func (s *Stream) StopWorkingAhead()          { s.pager.pool.lead = 0 }
