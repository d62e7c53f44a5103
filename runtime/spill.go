package ad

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

// WithMemoryLimit makes the tape keep at most that many bytes of numbers in
// memory, and the rest on disk. Values that hold pointers always stay in memory.
// A limit under 4 KiB acts as 4 KiB, and 0 means none. It overrides ADPROF_MEMORY.
func WithMemoryLimit(bytes int64) Option {
	return func(t *Tape) { t.spill.limit = &bytes }
}

// WithSpillDir names the folder for what exceeds the memory limit. It overrides
// ADPROF_DIR, and the default is [os.TempDir].
func WithSpillDir(dir string) Option {
	return func(t *Tape) { t.spill.dir = dir }
}

// A SpillError says that a tape could not keep to its memory limit: the disk is
// full, the folder cannot be written, a chunk came back damaged, or the limit
// makes no sense. The tape panics with it, and [Try] returns it.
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

func (e *SpillError) failure() {}

// A spiller holds a tape's options for spilling, which outlive Close.
type spiller struct {
	limit *int64 // nil leaves it to the environment
	dir   string
}

// memoryLimit returns the limit in force, or 0. A malformed variable is an
// error even where an option overrides it, since someone expects it to count.
func (s spiller) memoryLimit() (limit int64, err error) {
	if text := os.Getenv(memoryVariable); text != "" {
		if limit, err = size.Parse(text); err != nil {
			return 0, fmt.Errorf("%s: %w", memoryVariable, err)
		}
	}
	if s.limit != nil {
		limit = *s.limit
	}
	if limit < 0 {
		return 0, fmt.Errorf("ad.WithMemoryLimit: %d is negative", limit)
	}
	return limit, nil
}

// startSpilling puts an empty tape under its memory limit, if it has one.
func (t *Tape) startSpilling() {
	limit, err := t.spill.memoryLimit()
	if err != nil {
		panic(&SpillError{Err: err})
	}
	if limit > 0 {
		t.limitMemory(limit, cmp.Or(t.spill.dir, os.Getenv(dirVariable), os.TempDir()))
	}
}

// stopSpilling gives the tape's disk space back.
func (t *Tape) stopSpilling() error {
	if t.pager == nil {
		return nil
	}
	p := t.pager.pool
	if err := errors.Join(p.pagers[0].file.close(), p.pagers[1].file.close()); err != nil {
		return &SpillError{p.dir, err}
	}
	return nil
}
