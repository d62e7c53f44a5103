// Package p has constructs that random programs have shown to go wrong together.
package p

import (
	"math"
	"slices"
	"sync"
)

var X = []float64{0.3, 1.7, 0.9}

type pair struct{ a, b float64 }

// These remove active entries, and never look at one.
func forget(table map[int]float64) { delete(table, 0) }
func empty(table map[int]pair)     { clear(table) }

func removed(x []float64) float64 {
	floats, pairs := map[int]float64{0: x[0], 1: x[1]}, map[int]pair{0: {x[1], x[2]}}
	forget(floats)
	empty(pairs)
	return floats[0] + floats[1] + pairs[0].b
}

var buffers = sync.Pool{New: func() any { return new([2]float64) }}

// The only use of the pool is in the body of a loop over an iterator.
func pooled(x []float64) (sum float64) {
	for i, v := range slices.Backward(x) {
		work := buffers.Get().(*[2]float64)
		work[0], work[1] = v, x[i/2]
		sum += work[0] * work[1]
		buffers.Put(work)
	}
	return sum
}

// The backward sweep needs the shadow of part, but not part itself, which a literal captures.
func captured(x []float64, i int) float64 {
	part := x[i : i+2]
	var once sync.Once
	once.Do(func() { part[0] = math.Sin(part[0]) })
	return part[1]
}

// A marked loop takes from a pool, and makes a closure around another that has state.
func marched(x []float64) float64 {
	last := 0.0
	next := func(a float64) float64 { last = math.Sin(a + last); return last }
	// $AD BINOMIAL-CKP 4 2
	for range 4 {
		x[0] = math.Cos(pooled(x))
		func() { x[1] = next(x[0]) }()
	}
	return x[1]
}

func F(x []float64) float64 { return removed(x)*pooled(x) + captured(x, 0)*x[0] + marched(x) }
