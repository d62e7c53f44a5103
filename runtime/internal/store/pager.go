package store

// A pager moves the full chunks of one stream to disk and back. From the bottom
// up, they are only on disk, then in both places, then only in memory:
//
//	0 ≤ low ≤ stored ≤ len(pages)
//
// A chunk counts as being in a place from the moment that its transfer starts.
type pager struct {
	pool   *pool
	stream *Stream
	file   spillFile
	pages  []page // one for each full chunk
	low    int    // the first chunk in memory
	stored int    // the first chunk not on disk
}

type page struct {
	filled  int64 // when, by the pool's clock
	sum     uint32
	pending *transfer
}

func (p *pager) resident() int { return len(p.pages) - p.low }

// grow returns the buffer for a new top chunk.
func (p *pager) grow() []byte {
	p.pool.check()
	data := p.pool.get()
	if p.stream.Buf != nil {
		p.pool.clock++
		p.pages = append(p.pages, page{filled: p.pool.clock})
	}
	return data
}

// shrink frees the chunks above i, brings chunk i into memory to be the top
// one, and starts reading those that will be popped next.
func (p *pager) shrink(i int) {
	p.pool.check()
	full := p.stream.full
	p.pool.put(p.stream.Buf)
	for j := max(i+1, p.low); j < len(full); j++ {
		p.await(j)
		p.pool.put(full[j].data)
	}
	p.pages, p.low, p.stored = p.pages[:i+1], min(p.low, i+1), min(p.stored, i+1)
	for p.low > 0 && p.resident() <= p.pool.lead {
		full[p.low-1].data = p.load(p.low - 1)
		p.low--
	}
	p.await(i)
	// Pushes may now overwrite the chunk, so its copy on disk no longer counts.
	p.pages, p.stored = p.pages[:i], min(p.stored, i)
}

// peek returns chunk i. One that is on disk passes through a buffer that stays free.
func (p *pager) peek(i int) []byte {
	p.pool.check()
	data := p.stream.full[i].data
	if i < p.low {
		data = p.load(i)
		p.pool.put(data)
	}
	p.await(i)
	return data
}

// evict takes the buffer of the deepest chunk in memory, and starts writing
// those that will go next. So a tape within its limit never touches the disk.
func (p *pager) evict() []byte {
	if err := p.file.open(p.pool.dir); err != nil {
		p.pool.fail(err)
	}
	full := p.stream.full
	for ; p.stored <= p.low+p.pool.lead; p.stored++ {
		p.pages[p.stored].pending = p.file.write(full[p.stored].data, p.position(p.stored))
	}
	p.await(p.low)
	data := full[p.low].data
	full[p.low].data = nil
	p.low++
	return data
}

// load starts reading chunk i into a buffer, which it returns.
func (p *pager) load(i int) []byte {
	data := p.pool.get()[:p.stream.end(i)-p.stream.full[i].start]
	p.pages[i].pending = p.file.read(data, p.position(i), p.pages[i].sum)
	return data
}

func (p *pager) position(i int) int64 { return int64(i) * int64(p.pool.chunkSize) }

// await returns once the disk has finished with chunk i.
func (p *pager) await(i int) {
	page := &p.pages[i]
	if t := page.pending; t != nil {
		<-t.done
		if t.err != nil {
			p.pool.fail(t.err)
		}
		page.sum, page.pending = t.sum, nil
	}
}
