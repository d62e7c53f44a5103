//go:build !windows

package store

import (
	"errors"
	"os"
)

// createNameless returns a new file that the system deletes when it is closed,
// however the process ends.
func createNameless(dir string) (*os.File, error) {
	if file, err := openTmpfile(dir); err == nil {
		return file, nil
	}
	return createUnlinked(dir)
}

// createUnlinked is for file systems that cannot make a file without a name.
// The file has one for an instant, while it is still empty.
func createUnlinked(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, "adprof-tape-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
