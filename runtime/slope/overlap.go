package slope

import (
	"fmt"
	"runtime"
	"unsafe"
)

// CheckOverlap panics if dst starts inside src, after its first element. The library
// function of that name would then overwrite elements that it has yet to read, and
// which of them depends on the processor. The caller must be that function's forward sweep.
func CheckOverlap(name string, dst, src []float64) {
	offset := uintptr(unsafe.Pointer(unsafe.SliceData(dst))) - uintptr(unsafe.Pointer(unsafe.SliceData(src)))
	if len(dst) == 0 || offset == 0 || offset >= uintptr(len(src))*unsafe.Sizeof(src[0]) {
		return
	}
	_, file, line, _ := runtime.Caller(2)
	panic(fmt.Sprintf("adprof: %s:%d: cannot differentiate this call of %s: its destination overlaps a part of its source, so the result depends on the processor\n"+
		"    pass it a copy of the source, or write the loop yourself", file, line, name))
}
