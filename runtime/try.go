package ad

// A failure is an error that a program may want to handle. It travels as a
// panic, because sweeps return no errors and none must pass unnoticed.
type failure interface {
	error
	failure()
}

// Try runs a round trip, and returns the error if the runtime gives it up.
// Without Try such an error is a panic. After one, the derivatives are unusable,
// and the tape must be closed before it is used again.
func Try(roundTrip func()) (err error) {
	defer func() {
		r := recover()
		if f, ok := r.(failure); ok {
			err = f
		} else if r != nil {
			panic(r)
		}
	}()
	roundTrip()
	return nil
}
