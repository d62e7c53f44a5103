package store

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/adprof/adprof/internal/size"
)

const (
	memoryVariable = "ADPROF_MEMORY"
	// DirVariable names the folder to spill to, unless an option does.
	DirVariable = "ADPROF_DIR"
)

// NewError returns an *ad.SpillError. Package ad sets it.
var NewError func(dir string, err error) error

// A Limit holds a tape's options for spilling, which outlive Close.
type Limit struct {
	Bytes *int64 // nil leaves it to the environment
	Dir   string
}

// memoryLimit returns the limit in force, or 0. A malformed variable is an
// error even where an option overrides it, since someone expects it to count.
func (s Limit) memoryLimit() (limit int64, err error) {
	if text := os.Getenv(memoryVariable); text != "" {
		if limit, err = size.Parse(text); err != nil {
			return 0, fmt.Errorf("%s: %w", memoryVariable, err)
		}
	}
	if s.Bytes != nil {
		limit = *s.Bytes
	}
	if limit < 0 {
		return 0, fmt.Errorf("ad.WithMemoryLimit: %d is negative", limit)
	}
	return limit, nil
}

// Apply puts two empty streams under the limit, if there is one. Failed is called if they have to be given up.
func (s Limit) Apply(values, snapshots *Stream, failed func()) {
	limit, err := s.memoryLimit()
	if err != nil {
		panic(NewError("", err))
	}
	if limit > 0 {
		share(limit, cmp.Or(s.Dir, os.Getenv(DirVariable), os.TempDir()), failed, values, snapshots)
	}
}

// CloseFiles gives back the disk space of a stream, and of the one that it shares a limit with.
func (s *Stream) CloseFiles() error {
	if s.pager == nil {
		return nil
	}
	p := s.pager.pool
	if err := errors.Join(p.pagers[0].file.close(), p.pagers[1].file.close()); err != nil {
		return NewError(p.dir, err)
	}
	return nil
}
