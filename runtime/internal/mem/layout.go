package mem

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"
)

// A Layout lists the memory that a round trip uses, by class.
type Layout struct {
	memory  Memory
	current span
	spans   []span
}

type span struct {
	start, end uintptr
	class      int
	written    bool
}

// Reset empties a layout, and must precede its first use.
func (l *Layout) Reset() *Layout {
	if l.spans = l.spans[:0]; l.memory.Observe == nil {
		l.memory.Observe = l.add
	}
	return l
}

// Read returns the list for places of a class that the round trip only reads.
func (l *Layout) Read(class int) *Memory {
	l.current = span{class: class}
	return &l.memory
}

// Written returns the list for places of a class that the round trip writes.
func (l *Layout) Written(class int) *Memory {
	l.current = span{class: class, written: true}
	return &l.memory
}

func (l *Layout) add(p unsafe.Pointer, n int, elem reflect.Type) {
	s := l.current
	s.start, s.end = uintptr(p), uintptr(p)+uintptr(n)*elem.Size()
	l.spans = append(l.spans, s)
}

// So few spans are compared pair by pair more quickly than they are sorted.
const fewSpans = 12

func (l *Layout) anyPairOverlaps() bool {
	for _, a := range l.spans {
		for i := 0; a.written && i < len(l.spans); i++ {
			if b := &l.spans[i]; a.start < b.end && b.start < a.end && a.class != b.class {
				return true
			}
		}
	}
	return false
}

// Overlaps reports whether written memory is also in another class.
func (l *Layout) Overlaps() bool {
	if len(l.spans) <= fewSpans {
		return l.anyPairOverlaps()
	}
	slices.SortFunc(l.spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	// Until there is a conflict, the spans that reach furthest stand for all earlier ones.
	var read, written span
	for _, s := range l.spans {
		if s.start < written.end && s.class != written.class || s.written && s.start < read.end && s.class != read.class {
			return true
		}
		if s.written && s.end > written.end {
			written = s
		} else if !s.written && s.end > read.end {
			read = s
		}
	}
	return false
}
