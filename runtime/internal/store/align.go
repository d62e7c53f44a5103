package store

import (
	"runtime"
	"unsafe"
)

// Values lie in a stream with no padding, so a float after a bool is not aligned. These processors mind that.
const StrictAlignment = runtime.GOARCH == "arm" || runtime.GOARCH == "riscv64" ||
	runtime.GOARCH == "mips" || runtime.GOARCH == "mipsle" || runtime.GOARCH == "mips64" || runtime.GOARCH == "mips64le"

// StoreAt writes a value without pointers to any address.
func StoreAt[T any](p unsafe.Pointer, v T) {
	if StrictAlignment {
		copy(unsafe.Slice((*byte)(p), unsafe.Sizeof(v)), BytesOf(&v))
	} else {
		*(*T)(p) = v
	}
}

// LoadFrom reads what StoreAt wrote.
func LoadFrom[T any](p unsafe.Pointer) T {
	if StrictAlignment {
		var v T
		copy(BytesOf(&v), unsafe.Slice((*byte)(p), unsafe.Sizeof(v)))
		return v
	}
	return *(*T)(p)
}
