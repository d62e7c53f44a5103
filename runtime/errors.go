package ad

import (
	"github.com/adprof/adprof/runtime/internal/fixedpoint"
	"github.com/adprof/adprof/runtime/internal/store"
)

// A SpillError says that a tape could not keep to its memory limit: the disk is
// full, the folder cannot be written, a chunk came back damaged, or the limit
// makes no sense. The tape panics with a pointer to one, and [Try] returns that.
// Its fields are:
//
//	Dir string // the folder, or "" if the fault is in the limit
//	Err error  // the cause, which Unwrap returns too
type SpillError = store.SpillError

// A ConvergenceError says that the adjoint of a fixed-point loop diverged, had not
// converged within max_iter repeats, or showed that the taped iteration is not like
// the others. The tape panics with a pointer to one, and [Try] returns that.
// Its fields are:
//
//	Loop           string // its id
//	Diverged       bool
//	Repeats        int
//	First, Measure float64 // as for a StoppingRule
type ConvergenceError = fixedpoint.ConvergenceError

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
