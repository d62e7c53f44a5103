// Package p has marked loops, hand-written sweeps and a library's callback in goroutines, or beside them.
package p

import (
	"math"
	"sort"
	"sync"

	ad "github.com/adprof/adprof/runtime"
)

var X = []float64{0.3, 1.7, 0.9, -0.4, 0.5, 1.1}

// bend changes one element, but adprof saves all of u around it.
func bend(u []float64, i int) { u[i] = math.Sin(u[i] * u[0]) }

func bendAdj(_ *ad.Tape, u, ub []float64, i int) {
	b := ub[i] * math.Cos(u[i]*u[0])
	ub[i] = b * u[0]
	ub[0] += b * u[i]
}

func march(v *float64, rate float64) {
	// $AD BINOMIAL-CKP 9 2
	for step := range 9 {
		if *v += math.Cos(*v * rate); step == 6 {
			break
		}
	}
}

func F(x []float64) float64 {
	u, mine := append([]float64(nil), x...), x[1]
	var wg sync.WaitGroup
	for i := 1; i < len(u); i++ {
		wg.Go(func() {
			for range 3 {
				bend(u, i)
				u[i] *= u[i] + x[i]
			}
			march(&u[i], x[0])
		})
	}
	march(&mine, x[2])
	wg.Wait()
	march(&mine, u[3])
	sort.Slice(u, func(i, j int) bool { return u[i] < u[j] })
	return mine*u[1] + u[2]*u[3] + u[4]*u[5]
}
