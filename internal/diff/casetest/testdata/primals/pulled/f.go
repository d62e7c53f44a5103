// Package p pulls values from iterators and from sync.OnceValues, and has a marked loop that asks how many processors there are.
package p

import (
	"iter"
	"math"
	"runtime"
	"slices"
	"sync"
)

var X = []float64{0.7, 0.4, -0.3}

func orbit(rate, u float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for i := 0; yield(i, u); i++ {
			u = math.Sin(rate*u + 1)
		}
	}
}

func zipped(x []float64, u float64) (sum float64) {
	next, stop := iter.Pull2(orbit(x[0], u))
	defer stop()
	weights, done := iter.Pull(slices.Values(x))
	defer done()
	for w, ok := weights(); ok; w, ok = weights() {
		i, v, _ := next()
		sum += w * v / float64(i+1)
	}
	return sum
}

func F(x []float64) float64 {
	twice := sync.OnceValues(func() (float64, int) { return x[0] * x[1], 2 })
	a, n := twice()
	b, _ := twice()
	u := zipped(x, a*b*float64(n))
	// $AD BINOMIAL-CKP 4 2
	for range 4 {
		u = math.Cos(u*x[2]) * float64(min(1, runtime.GOMAXPROCS(0), runtime.NumCPU()))
	}
	return u
}
