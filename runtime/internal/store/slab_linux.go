package store

import "syscall"

// preferHugePages is only advice, so it does not matter if it is refused.
func preferHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
