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
	dirVariable    = "ADPROF_DIR"
)

// A SpillError says that a tape could not keep to its memory limit.
type SpillError struct {
	Dir string // the folder, or "" if the fault is in the limit
	Err error
}

func (e *SpillError) Error() string {
	if e.Dir == "" {
		return fmt.Sprintf("adprof: bad memory limit: %v", e.Err)
	}
	return fmt.Sprintf("adprof: cannot spill the tape to %s: %v\n    set %s or ad.WithSpillDir to a folder on a sound disk with room, or raise the memory limit",
		e.Dir, e.Err, dirVariable)
}

// Unwrap returns the cause, such as the system's error for a full disk.
func (e *SpillError) Unwrap() error { return e.Err }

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
		panic(&SpillError{Err: err})
	}
	if limit > 0 {
		share(limit, cmp.Or(s.Dir, os.Getenv(dirVariable), os.TempDir()), failed, values, snapshots)
	}
}

// CloseFiles gives back the disk space of a stream, and of the one that it shares a limit with.
func (s *Stream) CloseFiles() error {
	if s.pager == nil {
		return nil
	}
	p := s.pager.pool
	if err := errors.Join(p.pagers[0].file.close(), p.pagers[1].file.close()); err != nil {
		return &SpillError{p.dir, err}
	}
	return nil
}
