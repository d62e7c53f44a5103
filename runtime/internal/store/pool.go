package store

import "math/bits"

// A limit is cut into about usualChunks chunks, which must be neither so small
// that each costs more than it holds, nor too few to work with.
const (
	usualChunks       = 32
	fewestChunks      = 8
	smallestPoolChunk = 512
)

// A pool is the memory of a tape under a limit: buffers of one size, which the
// values and the snapshots share. Only the tape's own goroutine touches it.
type pool struct {
	failed    func()
	pagers    [2]pager
	dir       string
	chunkSize int
	free      [][]byte
	unmade    int64 // buffers that the limit still allows
	clock     int64 // counts the chunks filled
	err       error

	// lead is how many chunks the disk works ahead of a sweep. The rest of the
	// pool, about three quarters, is room to push and pop without using the disk.
	lead int
}

// share gives two streams one pool.
func share(limit int64, dir string, failed func(), values, snapshots *Stream) {
	powerOfTwo := int64(1) << (bits.Len64(uint64(max(limit/usualChunks, smallestPoolChunk))) - 1)
	chunkSize := min(powerOfTwo, largestChunk)
	chunks := max(limit/chunkSize, fewestChunks)
	p := &pool{failed: failed, dir: dir, chunkSize: int(chunkSize), unmade: chunks, lead: int(min(chunks/8, usualChunks))}
	for i, s := range []*Stream{values, snapshots} {
		p.pagers[i] = pager{pool: p, stream: s}
		s.pager = &p.pagers[i]
	}
}

// get returns a buffer, sending a chunk to disk for it if need be.
func (p *pool) get() []byte {
	if last := len(p.free) - 1; last >= 0 {
		data := p.free[last]
		p.free = p.free[:last]
		return data
	}
	if p.unmade > 0 {
		p.unmade--
		return make([]byte, p.chunkSize)
	}
	return p.victim().evict()
}

func (p *pool) put(data []byte) { p.free = append(p.free, data) }

// victim returns the pager with the oldest chunk in memory, which is the last
// that a backward sweep will need. A pager that is down to its lead is spared,
// and the pool is too large for both to be.
func (p *pool) victim() *pager {
	a, b := &p.pagers[0], &p.pagers[1]
	if a.resident() <= p.lead || b.resident() > p.lead && b.pages[b.low].filled < a.pages[a.low].filled {
		return b
	}
	return a
}

// fail gives the tape up. A push or pop may be half done, so it takes the top
// chunks away: every later one must then come to check, and fails in its turn.
func (p *pool) fail(err error) {
	p.err = NewError(p.dir, err)
	p.failed()
	for i := range p.pagers {
		p.pagers[i].stream.seal()
	}
	panic(p.err)
}

func (p *pool) check() {
	if p.err != nil {
		panic(p.err)
	}
}
