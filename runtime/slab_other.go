//go:build !linux

package ad

func preferHugePages([]byte) {}
