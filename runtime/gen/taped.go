package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/adjoint"
)

// InTail reports whether the forward sweep is in the last steps of a loop, in which the sites that are not pinned are inhibited.
func InTail(t *ad.Tape) bool { return core(t).InTail() }

// Measuring reports whether inhibited calls are to be measured now.
func Measuring(t *ad.Tape) bool { return core(t).Measuring() }

// Measure starts on one. Its snapshot would hold arguments of so many bytes, and the places that list adds.
func Measure(t *ad.Tape, site *Site, arguments int64, list func(*Memory)) adjoint.TapedCall {
	return core(t).Measure(site, arguments, list)
}

// SizeOf returns the bytes that PushArg takes for a value.
func SizeOf[T any](v T) int64 { return int64(unsafe.Sizeof(v)) }
