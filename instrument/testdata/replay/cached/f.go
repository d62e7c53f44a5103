// Package cached has a forward sweep that leaves values for its backward sweep outside the tape.
package cached

import (
	"fmt"
	"slices"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type layer struct {
	input []float64
	taped int
}

func (l *layer) square(u []float64) {
	for i := range u {
		u[i] *= u[i]
	}
}

func (l *layer) squareFwd(_ *ad.Tape, u []float64) {
	l.input = slices.Clone(u)
	l.taped++
	l.square(u)
}

func (l *layer) squareBwd(_ *ad.Tape, ub []float64) {
	for i := range ub {
		ub[i] *= 2 * l.input[i]
	}
}

func Main() {
	t, layers, u, ub := ad.NewTape(), make([]layer, 3), kit.Ramp(2, 1), kit.Ramp(2, 1)
	for i := range layers {
		layers[i].squareFwd(t, u)
	}
	for i := range slices.Backward(layers) {
		layers[i].squareBwd(t, ub)
	}
	fmt.Println(layers, u, ub)
}
