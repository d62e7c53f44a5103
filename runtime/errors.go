package ad

import (
	"fmt"

	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/store"
)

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
		e.Dir, e.Err, store.DirVariable)
}

// Unwrap returns the cause, such as the system's error for a full disk.
func (e *SpillError) Unwrap() error { return e.Err }

// A ConvergenceError says that the adjoint of a fixed-point loop diverged, had not
// converged within max_iter repeats, or showed that the taped iteration is not like
// the others. The tape panics with it, and [Try] returns it.
type ConvergenceError struct {
	Loop           string // its id
	Diverged       bool
	Repeats        int
	First, Measure float64 // as for a [StoppingRule]

	message string
}

func (e *ConvergenceError) Error() string { return e.message }

// The packages that meet these errors cannot import this one.
func init() {
	store.NewError = func(dir string, err error) error { return &SpillError{dir, err} }
	fixedpoint.NewError = func(f fixedpoint.Failure) error {
		return &ConvergenceError{f.Loop, f.Diverged, f.Repeats, f.First, f.Measure, f.String()}
	}
}

// Try runs a round trip, and returns the error if the runtime gives it up.
// Without Try such an error is a panic, because sweeps return no errors and none
// must pass unnoticed. After one, the derivatives are unusable, and the tape must
// be closed before it is used again.
func Try(roundTrip func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *SpillError:
			err = r
		case *ConvergenceError:
			err = r
		default:
			panic(r)
		}
	}()
	roundTrip()
	return nil
}
