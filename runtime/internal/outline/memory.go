package outline

// Memory is what a process holds beside its tape, in bytes.
type Memory struct {
	Resident int64 `json:"resident_bytes"` // the peak of it all, the tape included
	// These three it needs, whatever the schedule. Other is the program's own data, its code and Go's runtime.
	Shadows int64 `json:"shadow_bytes"`
	Aside   int64 `json:"aside_bytes"`
	Other   int64 `json:"other_bytes"`
	// Garbage is all that it has allocated and let go. How much of that is resident is up to the collector.
	Garbage int64 `json:"garbage_bytes"`
}

// Needed returns what it cannot do without.
func (m Memory) Needed() int64 { return m.Shadows + m.Aside + m.Other }

// Merge makes it that of the larger of two processes.
func (m *Memory) Merge(n Memory) {
	resident, garbage := max(m.Resident, n.Resident), max(m.Garbage, n.Garbage)
	if n.Needed() > m.Needed() {
		*m = n
	}
	m.Resident, m.Garbage = resident, garbage
}

// A Fill is the time that the system has taken to provide the tapes' memory.
type Fill struct {
	NS int64 `json:"ns"`
	// Refills counts the tapes that were not the first of their process. They are likely to have reused its heap.
	Refills int64 `json:"refills,omitempty"`
}
