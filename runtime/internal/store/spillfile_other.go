//go:build !linux && !windows

package store

import (
	"errors"
	"os"
)

func openTmpfile(string) (*os.File, error) { return nil, errors.ErrUnsupported }
