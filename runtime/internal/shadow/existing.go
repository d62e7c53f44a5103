package shadow

import "unsafe"

// Existing is Of for a caller that only reads. It returns nil if e has no shadow yet, which stands for zeros.
func (m *Map) Existing(e Extent) unsafe.Pointer {
	if r := m.find(e); r != nil && r.shadow != nil {
		return unsafe.Add(r.shadow, e.start()-r.start())
	}
	return nil
}
