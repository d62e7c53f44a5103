package fold

// A period is a stretch of the run: its peak, and for each site met in it the
// peak it would have with that site inhibited.
//
// A size that does not involve a site raises that site's peak all the same.
// Rather than visit every entry each time, a period queues such sizes as floors
// and applies them when an entry is next needed.
type period struct {
	level   int // the checkpoint whose Write began it, counting open ones from 1
	peak    int64
	entries []entry
	index   []int32 // by site, the position in entries plus one
	floors  []floor // oldest first, and so falling
	clock   int
}

type entry struct {
	site int
	peak int64
	seen int // floors up to this time are in peak
}

type floor struct {
	time int
	size int64
}

func (p *period) reset(level int) {
	for _, e := range p.entries {
		p.index[e.site] = 0
	}
	*p = period{level: level, entries: p.entries[:0], index: p.index, floors: p.floors[:0]}
}

// reached notes a size that holds whichever site is inhibited.
func (p *period) reached(size int64) {
	p.peak = max(p.peak, size)
	if len(p.entries) == 0 {
		return
	}
	if len(p.floors) > 2*len(p.entries) {
		p.settle()
	}
	for len(p.floors) > 0 && p.floors[len(p.floors)-1].size <= size {
		p.floors = p.floors[:len(p.floors)-1]
	}
	p.clock++
	p.floors = append(p.floors, floor{p.clock, size})
}

// entry returns the site's entry, up to date.
func (p *period) entry(site int) *entry {
	p.index = grown(p.index, site)
	if p.index[site] == 0 {
		p.entries = append(p.entries, entry{site, p.peak, p.clock})
		p.index[site] = int32(len(p.entries))
	}
	e := &p.entries[p.index[site]-1]
	p.update(e)
	return e
}

func (p *period) update(e *entry) {
	if e.seen == p.clock {
		return
	}
	low := 0
	for high := len(p.floors); low < high; {
		if middle := (low + high) / 2; p.floors[middle].time > e.seen {
			high = middle
		} else {
			low = middle + 1
		}
	}
	if low < len(p.floors) {
		e.peak = max(e.peak, p.floors[low].size)
	}
	e.seen = p.clock
}

// settle brings every entry up to date.
func (p *period) settle() {
	for i := range p.entries {
		p.update(&p.entries[i])
	}
	p.floors = p.floors[:0]
}

// shift notes that with site inhibited the tape would have been longer by
// growth all through the period.
func (p *period) shift(site int, growth int64) { p.entry(site).peak += growth }

// absorb extends p by the period that follows it.
func (p *period) absorb(next *period) {
	next.settle()
	for i := range next.entries {
		e := &next.entries[i]
		e.peak = max(e.peak, p.entry(e.site).peak)
	}
	p.reached(next.peak)
	for _, e := range next.entries {
		p.entries[p.index[e.site]-1] = entry{e.site, e.peak, p.clock}
	}
}
