package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/process"
)

// These serve the entry point of a head that is too small to need the tape.

// A Span is the addresses of some memory.
type Span struct{ start, end uintptr }

// SpanOf returns that of a variable.
func SpanOf[T any](p *T) Span {
	start := uintptr(unsafe.Pointer(p))
	return Span{start, start + unsafe.Sizeof(*p)}
}

// SpanOfSlice returns that of a slice's elements.
func SpanOfSlice[S ~[]T, T any](s S) Span {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	return Span{start, start + uintptr(len(s))*unsafe.Sizeof(s[0])}
}

// Apart reports whether two spans do not overlap.
func (a Span) Apart(b Span) bool { return a.end <= b.start || b.end <= a.start }

// Apart reports whether no two spans overlap.
func Apart(spans ...Span) bool {
	for i, a := range spans {
		for _, b := range spans[:i] {
			if !a.Apart(b) {
				return false
			}
		}
	}
	return true
}

// Profiling reports whether the program makes a profile.
func Profiling() bool { return process.Profiling.Load() }

// Reached counts some bytes that were kept in variables towards the tape's peak, which so is the same as in a profile.
func Reached(t *ad.Tape, bytes int) { core(t).Reached(bytes) }
