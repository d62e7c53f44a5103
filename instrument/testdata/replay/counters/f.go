// Package counters has state that a replay must start from, and must leave as it found it.
package counters

import (
	"fmt"
	"math/rand"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/kit"
)

var (
	calls int
	seed  = uint32(1)
	cost  float64
	memo  = map[int]float64{}
)

func noise(rng *rand.Rand) float64 {
	calls++
	seed = seed*1664525 + 1013904223
	memo[calls%3] += 0.25
	return float64(seed>>20)/4096 + float64(calls) + memo[1] + rng.NormFloat64()
}

func kick(u []float64, rng *rand.Rand) {
	kit.Mix(u, []float64{noise(rng), noise(rng)})
	cost += u[0]
}

func kickFwd(t *ad.Tape, u []float64, rng *rand.Rand) {
	kit.MixFwd(t, u, []float64{noise(rng), noise(rng)})
	cost += u[0]
}

func kickBwd(t *ad.Tape, ub []float64) {
	ub[0] += cost // the final cost, as for the gradient of cost²/2
	kit.MixBwd(t, ub, make([]float64, 2))
}

func Main() {
	t, u, ub, rng := ad.NewTape(), kit.Ramp(2, 1), make([]float64, 2), rand.New(rand.NewSource(7))
	for range 4 {
		kickFwd(t, u, rng)
	}
	for range 4 {
		kickBwd(t, ub)
	}
	fmt.Println(ub, calls, seed, cost, memo, rng.Int())
}
