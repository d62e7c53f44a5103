package mem

import "github.com/adprof/adprof/runtime/internal/store"

// A Section is the top part of a Memory, by how much it holds of everything.
type Section struct {
	values store.Section
	places uint
	opaque int64
}

// Count returns the number of its places.
func (s Section) Count() uint { return s.places }

// Since returns the section above an earlier one that began at the bottom.
func (m *Memory) Since(below Section) Section {
	return Section{m.Store.Since(below.values), m.Count() - below.places, m.opaque - below.opaque}
}

// CopySection pushes a copy of the top section.
func (m *Memory) CopySection(top Section) {
	m.Store.CopySection(top.values)
	m.addresses.Repeat(top.places)
	m.opaque += top.opaque
}

// DropSection pops the top section unread.
func (m *Memory) DropSection(top Section) {
	m.Store.DropSection(top.values)
	m.addresses.Drop(top.places)
	m.opaque -= top.opaque
}
