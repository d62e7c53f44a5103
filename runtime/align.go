package ad

import (
	"runtime"
	"unsafe"
)

// Values lie in a stream with no padding, so a float after a bool is not aligned. These processors mind that.
const strictAlignment = runtime.GOARCH == "arm" || runtime.GOARCH == "riscv64" ||
	runtime.GOARCH == "mips" || runtime.GOARCH == "mipsle" || runtime.GOARCH == "mips64" || runtime.GOARCH == "mips64le"

// storeAt writes a value without pointers to any address.
func storeAt[T any](p unsafe.Pointer, v T) {
	if strictAlignment {
		copy(unsafe.Slice((*byte)(p), unsafe.Sizeof(v)), bytesOf(&v))
	} else {
		*(*T)(p) = v
	}
}

// loadFrom reads what storeAt wrote.
func loadFrom[T any](p unsafe.Pointer) T {
	if strictAlignment {
		var v T
		copy(bytesOf(&v), unsafe.Slice((*byte)(p), unsafe.Sizeof(v)))
		return v
	}
	return *(*T)(p)
}
