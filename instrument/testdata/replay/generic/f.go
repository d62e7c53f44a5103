// Package generic has generic functions and types, instantiated at several types.
package generic

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"
)

type real interface{ ~float32 | ~float64 }

type metres float32

type vector[T real] struct{ items []T }

func power[T real](u []T) {
	for i := range u {
		u[i] *= u[i]
	}
}

func powerFwd[T real](t *ad.Tape, u []T) {
	for i := range u {
		ad.Push(t, u[i])
	}
	power(u)
}

func powerBwd[T real](t *ad.Tape, ub []T) {
	for i := len(ub) - 1; i >= 0; i-- {
		ub[i] *= 2 * ad.Pop[T](t)
	}
}

func (v *vector[E]) twice()              { power(v.items); power[E](v.items) }
func (v *vector[E]) twiceFwd(t *ad.Tape) { powerFwd(t, v.items); powerFwd[E](t, v.items) }
func (v *vector[E]) twiceBwd(t *ad.Tape) { powerBwd(t, v.items); powerBwd(t, v.items) }

type stepper interface {
	twice()
	twiceFwd(*ad.Tape)
	twiceBwd(*ad.Tape)
}

func repeat[S stepper](t *ad.Tape, s, sb S) {
	for range 2 {
		s.twiceFwd(t)
	}
	for range 2 {
		sb.twiceBwd(t)
	}
}

func Main() {
	a, ab := &vector[metres]{[]metres{1.1, 0.9}}, &vector[metres]{[]metres{1, 1}}
	b, bb := &vector[float64]{[]float64{1.05}}, &vector[float64]{[]float64{1}}
	repeat(ad.NewTape(), a, ab)
	repeat(ad.NewTape(), b, bb)
	fmt.Println(a, ab, b, bb)
}
