package ad

// A section is the top part of a tape, by how much it holds of everything. It
// has no positions, so it also describes any copy of that part.
type section struct {
	values, snapshots               storeSection
	records, barriers, places, runs uint
	opaque                          int64
	fingerprint                     uint64
}

type storeSection struct {
	stream, laneBytes int64
	lanes             []uint
}

func (s storeSection) size() int64 { return s.stream + s.laneBytes }

// since returns the section above an earlier one that began at the bottom.
// The zero section thus gives the whole tape.
func (t *Tape) since(below section) section {
	c := &t.checkpoints
	return section{
		values:      t.store.since(below.values),
		snapshots:   c.snapshots.since(below.snapshots),
		records:     c.records.n - below.records,
		barriers:    c.barriers.n - below.barriers,
		places:      c.snapshots.addresses.n - below.places,
		runs:        c.runs.n - below.runs,
		opaque:      c.snapshots.opaque - below.opaque,
		fingerprint: t.fingerprint() - below.fingerprint,
	}
}

func (s *store) since(below storeSection) storeSection {
	lanes := make([]uint, len(s.lanes))
	copy(lanes, below.lanes)
	for i, l := range s.lanes {
		lanes[i] = l.length() - lanes[i]
	}
	return storeSection{s.len() - below.stream, s.laneBytes - below.laneBytes, lanes}
}

// copySection pushes a copy of the top section. Its barriers and records are
// moved up with it, so that it cannot be told from one that was taped there.
func (t *Tape) copySection(s section) {
	t.beforePush()
	c := &t.checkpoints
	t.store.copySection(s.values)
	c.snapshots.copySection(s.snapshots)
	c.snapshots.addresses.repeat(s.places)
	c.snapshots.opaque += s.opaque
	c.runs.repeat(s.runs)
	for range s.records {
		r := *c.records.at(c.records.n - s.records)
		r.pushed += s.values.size()
		r.places += s.places
		c.records.push(r)
	}
	for range s.barriers {
		b := *c.barriers.at(c.barriers.n - s.barriers)
		b.record += s.records
		b.stream += s.values.stream
		b.lanes += s.fingerprint
		c.barriers.push(b)
	}
	t.setPushLimit()
}

func (s *store) copySection(top storeSection) {
	s.repeat(s.len()-top.stream, s.len())
	s.laneBytes += top.laneBytes
	for i, n := range top.lanes {
		s.lanes[i].repeat(n)
	}
}

// dropSection pops the top section unread.
func (t *Tape) dropSection(s section) {
	t.beforePop()
	c := &t.checkpoints
	t.store.dropSection(s.values)
	c.snapshots.dropSection(s.snapshots)
	c.snapshots.addresses.drop(s.places)
	c.snapshots.opaque -= s.opaque
	c.runs.drop(s.runs)
	c.records.drop(s.records)
	c.barriers.drop(s.barriers)
	t.afterPop(0)
}

func (s *store) dropSection(top storeSection) {
	s.truncate(s.len() - top.stream)
	s.laneBytes -= top.laneBytes
	for i, n := range top.lanes {
		s.lanes[i].drop(n)
	}
}
