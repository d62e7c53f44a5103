// Package allocated has callees that hand out memory, which their replays allocate elsewhere.
package allocated

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

type node struct{ value, adjoint float64 }

func square(x *node) *node { return &node{value: x.value * x.value} }

func squareFwd(t *ad.Tape, x *node) *node {
	y := square(x)
	ad.Push(t, y)
	return y
}

func squareBwd(t *ad.Tape, x *node) { x.adjoint += 2 * x.value * ad.Pop[*node](t).adjoint }

type solver struct{ work []float64 }

func (s *solver) use(u []float64)                 { kit.Mix(u, s.work) }
func (s *solver) useFwd(t *ad.Tape, u []float64)  { kit.MixFwd(t, u, s.work) }
func (s *solver) useBwd(t *ad.Tape, ub []float64) { kit.MixBwd(t, ub, make([]float64, 2)) }

func (s *solver) solve(u []float64) { s.work = kit.Ramp(2, u[0]); s.use(u); clear(s.work) }
func (s *solver) solveFwd(t *ad.Tape, u []float64) {
	s.work = kit.Ramp(2, u[0])
	s.useFwd(t, u)
	clear(s.work)
}
func (s *solver) solveBwd(t *ad.Tape, ub []float64) { s.useBwd(t, ub) }

func Main() {
	t, x, s, u, ub := ad.NewTape(), &node{value: 1.5}, new(solver), kit.Ramp(2, 1), kit.Ramp(2, 1)
	y := squareFwd(t, x)
	z := squareFwd(t, y)
	s.solveFwd(t, u)
	z.adjoint = 1
	s.solveBwd(t, ub)
	squareBwd(t, y)
	squareBwd(t, x)
	fmt.Println(*x, ub)
}
