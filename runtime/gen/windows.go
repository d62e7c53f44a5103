package gen

import (
	"unsafe"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/internal/store"
	"github.com/adprof/adprof/runtime/internal/tape"
)

// These serve the innermost loops of the sweeps.

// Window returns n elements of s, where n is at least 1. It panics as indexing would if any is beyond its length.
func Window[S ~[]T, T any](s S, from, n int) S {
	// Slicing would also guard against an empty result, which takes as long as a few steps of the loop.
	_ = &s[from+n-1]
	window := *(*S)(unsafe.Pointer(&header{unsafe.Pointer(&s[from]), n, n}))
	return window[:n] // This tells the compiler its length, so that the loop needs no checks.
}

type header struct {
	data     unsafe.Pointer
	len, cap int
}

// A Word is the place of a float on the tape, which may not be aligned.
type Word [store.Word]byte

// Put stores a float.
func Put(w *Word, x float64) {
	if store.StrictAlignment {
		store.WriteAt(unsafe.Pointer(w), x)
	} else {
		*(*float64)(unsafe.Pointer(w)) = x
	}
}

// Get loads one.
func Get(w *Word) float64 {
	if store.StrictAlignment {
		return store.ReadAt[float64](unsafe.Pointer(w))
	}
	return *(*float64)(unsafe.Pointer(w))
}

// PushFloat is ad.Push for a float that is not a plain float64, and takes less time.
func PushFloat[T float](t *ad.Tape, x T) { tape.PushFloat(&core(t).Tape, x) }

// PopFloat pops what PushFloat pushed.
func PopFloat[T float](t *ad.Tape) T { return tape.PopFloat[T](&core(t).Tape) }

// PushRoom pushes at least one and at most n elements, which are Words or arrays of up
// to 32 of them. The caller must fill them before it next uses the tape.
func PushRoom[E any](t *ad.Tape, n int) []E {
	p, n := core(t).PushRoom(int(unsafe.Sizeof(*new(E))), n)
	return unsafe.Slice((*E)(p), n)
}

// PopRoom pops at least one and at most n such elements. They can be read until the tape is next used.
func PopRoom[E any](t *ad.Tape, n int) []E {
	p, n := core(t).PopRoom(int(unsafe.Sizeof(*new(E))), n)
	return unsafe.Slice((*E)(p), n)
}
