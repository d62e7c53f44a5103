package store

import "syscall"

// preferHugePages is only advice, so it does not matter if it is refused.
func preferHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// freshMemory returns bytes that have never been touched, and leaves the collector out of it if it can.
func freshMemory(bytes int) (memory []byte, free func()) {
	memory, err := syscall.Mmap(-1, 0, bytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return freshHeap(bytes)
	}
	return memory, func() { _ = syscall.Munmap(memory) }
}
