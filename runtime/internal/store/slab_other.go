//go:build !linux

package store

func preferHugePages([]byte) {}

func freshMemory(bytes int) (memory []byte, free func()) { return freshHeap(bytes) }
