//go:build !linux && !windows

package ad

import (
	"errors"
	"os"
)

func openTmpfile(string) (*os.File, error) { return nil, errors.ErrUnsupported }
