package store

import (
	"runtime"
	"unsafe"
)

// StrictAlignment says that the processor minds a value that is not aligned. Values lie
// in a stream with no padding, so a float after a bool is such a one.
const StrictAlignment = runtime.GOARCH == "arm" || runtime.GOARCH == "riscv64" ||
	runtime.GOARCH == "mips" || runtime.GOARCH == "mipsle" || runtime.GOARCH == "mips64" || runtime.GOARCH == "mips64le"

// WriteAt writes a value without pointers to any address.
func WriteAt[T any](p unsafe.Pointer, v T) {
	if StrictAlignment {
		copy(unsafe.Slice((*byte)(p), unsafe.Sizeof(v)), BytesOf(&v))
	} else {
		*(*T)(p) = v
	}
}

// ReadAt reads what WriteAt wrote.
func ReadAt[T any](p unsafe.Pointer) T {
	if StrictAlignment {
		var v T
		copy(BytesOf(&v), unsafe.Slice((*byte)(p), unsafe.Sizeof(v)))
		return v
	}
	return *(*T)(p)
}
