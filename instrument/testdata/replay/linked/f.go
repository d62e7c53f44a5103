// Package linked changes a linked list, a slice of structs and an array.
package linked

import (
	"fmt"
	"math"

	ad "github.com/adprof/adprof/runtime"
)

type link struct {
	value float64
	name  string
	next  *link
}

type particle struct {
	x       float64
	history [9]float64
}

type system struct {
	head      *link
	particles []particle
	corners   [2][2]*float64
}

func (s system) stir() (slope float64) {
	for l := s.head; l != nil; l = l.next {
		l.value = math.Sin(l.value)
		slope += l.value
	}
	for i := range s.particles {
		s.particles[i].x += slope
		slope *= s.particles[i].x
	}
	*s.corners[1][0] += slope
	return slope * *s.corners[1][0]
}

func (s system) stirFwd(t *ad.Tape) float64 { y := s.stir(); t.PushFloat64(y); return y }
func (system) stirBwd(t *ad.Tape)           { fmt.Println(t.PopFloat64()) }

func Main() {
	t, s := ad.NewTape(), system{head: &link{1, "a", &link{2, "b", nil}}, particles: make([]particle, 2)}
	s.corners[1][0] = new(float64)
	for range 3 {
		s.stirFwd(t)
	}
	for range 3 {
		s.stirBwd(t)
	}
	fmt.Println(s.head.next.value, s.particles, *s.corners[1][0])
}
