// Package methods calls sweeps through embedding and interfaces, from Forward and Backward methods.
package methods

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type layer interface {
	apply(u []float64)
	applyFwd(t *ad.Tape, u []float64)
	applyBwd(t *ad.Tape, ub []float64)
}

type gain struct{ k float64 }

func (g gain) apply(u []float64)                 { u[0] *= g.k }
func (g gain) applyFwd(t *ad.Tape, u []float64)  { t.PushFloat64(g.k); g.apply(u) }
func (g gain) applyBwd(t *ad.Tape, ub []float64) { ub[0] *= t.PopFloat64() }

type memory struct{ last []float64 }

func (m *memory) apply(u []float64) { kit.Mix(u, m.last); copy(m.last, u) }
func (m *memory) applyFwd(t *ad.Tape, u []float64) {
	kit.MixFwd(t, u, m.last)
	copy(m.last, u)
}
func (m *memory) applyBwd(t *ad.Tape, ub []float64) { kit.MixBwd(t, ub, make([]float64, len(ub))) }

type net struct {
	*gain
	tail    memory
	layers  []layer
	weights []float64
	tape    *ad.Tape
}

func (n *net) Forward(u []float64) {
	for _, l := range n.layers {
		l.applyFwd(n.tape, u)
	}
	n.applyFwd(n.tape, u)
	(*memory).applyFwd(&n.tail, n.tape, u)
	kit.MixFwd(n.tape, u, n.weights)
}

func (n *net) Backward(ub []float64) {
	kit.MixBwd(n.tape, ub, make([]float64, 2))
	n.tail.applyBwd(n.tape, ub)
	n.applyBwd(n.tape, ub)
	for i := range n.layers {
		n.layers[len(n.layers)-1-i].applyBwd(n.tape, ub)
	}
}

func Main() {
	shared := &memory{kit.Ramp(2, 1)}
	n := net{&gain{2}, memory{kit.Ramp(2, 2)}, []layer{shared, gain{3}, shared}, kit.Ramp(2, 3), ad.NewTape()}
	u, ub := kit.Ramp(2, 1), kit.Ramp(2, 1)
	n.Forward(u)
	n.k, n.weights[0] = 5, 5
	n.Backward(ub)
	fmt.Println(u, ub, shared, n.tail, n.weights)
}
