// Package p forks and joins, with a WaitGroup, a mutex and channels.
package p

import (
	"math"
	"sync"
	"sync/atomic"
)

var X = []float64{0.3, 1.7, 0.9, -0.4, 0.5, 1.1, -0.8, 0.2}

func parallel(n, parts int, work func(lo, hi int)) {
	var wg sync.WaitGroup
	for p := range parts {
		wg.Add(1)
		go func(lo, hi int) {
			defer wg.Done()
			work(lo, hi)
		}(p*n/parts, (p+1)*n/parts)
	}
	wg.Wait()
}

func flux(u []float64, i int, k float64) float64 {
	var near [3]float64
	for j := range near {
		near[j] = u[(i+j+len(u)-1)%len(u)]
	}
	return k * math.Sin(near[0]*near[2]-near[1])
}

func step(next, u []float64, k float64) {
	parallel(len(u), 3, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			next[i] = u[i] + flux(u, i, k)
		}
	})
}

func relax(u []float64, colour int) {
	var wg sync.WaitGroup
	for i := colour; i < len(u); i += 2 {
		wg.Go(func() { u[i] *= math.Cos(u[(i+1)%len(u)] + u[(i+len(u)-1)%len(u)]) })
	}
	wg.Wait()
}

// energy returns that of the part that has the most.
func energy(u []float64) float64 {
	var mu sync.Mutex
	best := math.Inf(-1)
	parallel(len(u), 4, func(lo, hi int) {
		part := 0.0
		for _, v := range u[lo:hi] {
			part += v * v * u[0]
		}
		mu.Lock()
		defer mu.Unlock()
		if part > best {
			best = part
		}
	})
	return best
}

func sum(u []float64, scale float64, out chan<- float64) {
	if len(u) == 1 {
		out <- u[0] * u[0] * scale
		return
	}
	halves := make(chan float64)
	go sum(u[:len(u)/2], scale*u[0], halves)
	go sum(u[len(u)/2:], scale, halves)
	out <- <-halves + <-halves
}

func rows(u []float64) [][]float64 {
	out := make([][]float64, 20)
	var next atomic.Int64
	parallel(2, 2, func(int, int) {
		for i := int(next.Add(1)) - 1; i < len(out); i = int(next.Add(1)) - 1 {
			out[i] = []float64{u[i%len(u)] * u[0], u[1]}
		}
	})
	return out
}

func narrow(u []float64) float64 {
	in, out := make([]float32, len(u)), make([]float32, 21)
	for i, v := range u {
		in[i] = float32(v)
	}
	parallel(len(out), len(out), func(i, _ int) { out[i] = in[i%3] * in[(i+1)%4] })
	return float64(out[2] + out[3] + out[20])
}

func F(x []float64) float64 {
	u, v := append([]float64(nil), x...), make([]float64, len(x))
	// $AD BINOMIAL-CKP 5 2
	for range 5 {
		step(v, u, x[0])
		u, v = v, u
	}
	relax(u, 0)
	relax(u, 1)
	total := make(chan float64, 1)
	sum(u, x[2], total)
	r := rows(u)
	return energy(u) + <-total + r[3][0]*r[17][1] + 1e-4*narrow(u)
}
