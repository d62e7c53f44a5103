// Package p bounds its goroutines with a dependency's semaphore, which has a lock and channels of its own.
package p

import (
	"context"
	"math"

	"golang.org/x/sync/semaphore"
)

var X = []float64{0.7, -0.4, 1.1, 0.2}

func F(x []float64) (sum float64) {
	const width = 2
	slots, terms := semaphore.NewWeighted(width), make([]float64, len(x))
	for i := range x {
		if err := slots.Acquire(context.Background(), 1); err != nil {
			panic(err)
		}
		go func() {
			defer slots.Release(1)
			terms[i] = math.Sin(x[i] * x[0])
		}()
	}
	if err := slots.Acquire(context.Background(), width); err != nil {
		panic(err)
	}
	for _, term := range terms {
		sum += term * term
	}
	return sum
}
