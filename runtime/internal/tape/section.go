package tape

import (
	"github.com/adprof/adprof/runtime/internal/mem"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A Section is the top part of a tape, by how much it holds of everything. It
// has no positions, so it also describes any copy of that part.
type Section struct {
	Values                  store.Section
	snapshots               mem.Section
	Records, barriers, runs uint
	fingerprint             uint64
}

// Since returns the section above an earlier one that began at the bottom.
// The zero section thus gives the whole tape.
func (t *Tape) Since(below Section) Section {
	c := &t.checkpoints
	return Section{
		Values:      t.Store.Since(below.Values),
		snapshots:   c.snapshots.Since(below.snapshots),
		Records:     c.records.N - below.Records,
		barriers:    c.barriers.N - below.barriers,
		runs:        c.runs.N - below.runs,
		fingerprint: t.Fingerprint() - below.fingerprint,
	}
}

// CopySection pushes a copy of the top section. Its barriers and records are
// moved up with it, so that it cannot be told from one that was taped there. Tags is as [Tape.Tags] was after it.
func (t *Tape) CopySection(s Section, tags int) {
	t.beforePush()
	c := &t.checkpoints
	c.inhibited = tags
	t.Store.CopySection(s.Values)
	c.snapshots.CopySection(s.snapshots)
	c.runs.Repeat(s.runs)
	for range s.Records {
		r := *c.records.At(c.records.N - s.Records)
		r.pushed += s.Values.Size()
		r.places += s.snapshots.Count()
		c.records.Push(r)
	}
	for range s.barriers {
		b := *c.barriers.At(c.barriers.N - s.barriers)
		b.record += s.Records
		b.stream += s.Values.Stream
		b.lanes += s.fingerprint
		c.barriers.Push(b)
	}
	t.setPushLimit()
}

// DropSection pops the top section unread.
func (t *Tape) DropSection(s Section) {
	t.BeforePop()
	c := &t.checkpoints
	t.Store.DropSection(s.Values)
	c.snapshots.DropSection(s.snapshots)
	c.runs.Drop(s.runs)
	c.records.Drop(s.Records)
	c.barriers.Drop(s.barriers)
	t.AfterPop(0)
}
