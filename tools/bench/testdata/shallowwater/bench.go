package main

import (
	"log"
	"math"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/generated" // the example's model once more, for adprof diff
	"example.com/m/ratio"
)

// main times the two adjoints, with no checkpoints, after checking that they agree.
func main() {
	const n, observations = 64, 2
	m, s, t := newModel(n), mound(n, 0), ad.NewTape()
	observed := m.observe(mound(n, 0.1), observations)
	byHand, got := newState(n*n), newState(n*n)
	gradient := generated.Gradient(n, observed)
	hand := func() { m.gradient(t, s.clone(), byHand, observed) }
	auto := func() {
		c := s.clone()
		gradient(t, [3][]float64{c.h, c.u, c.v}, [3][]float64{got.h, got.u, got.v})
	}
	hand()
	if auto(); !(math.Sqrt(misfit(got.h, byHand.h)) < 1e-12) || byHand.h[0] == 0 {
		log.Fatal("the two gradients differ")
	}
	ratio.Row("generated / hand-written adjoint, shallow water", "1.1", auto, hand)
}
