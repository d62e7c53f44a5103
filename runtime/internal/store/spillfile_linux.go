package store

import (
	"os"
	"syscall"
)

func openTmpfile(dir string) (*os.File, error) {
	const tmpfile = 0x400000 | syscall.O_DIRECTORY // O_TMPFILE, which package syscall lacks
	return os.OpenFile(dir, os.O_RDWR|os.O_EXCL|tmpfile, 0o600)
}
