package shadow

import "iter"

// Floats yields the offset and the width of each float in one value.
func (l *Layout) Floats() iter.Seq2[uintptr, uintptr] {
	return func(yield func(offset, width uintptr) bool) {
		for _, r := range l.runs {
			for i := range uintptr(r.count) {
				if !yield(r.offset+i*r.width, r.width) {
					return
				}
			}
		}
	}
}
