package ad

import "math"

// An Option configures a new Tape.
type Option func(*Tape)

// NewTape returns an empty tape.
func NewTape(options ...Option) *Tape {
	t := &Tape{popLimit: math.MaxInt}
	for _, o := range options {
		o(t)
	}
	t.startSpilling()
	return t
}
