// Package p has passive code that uses all of Go, and overwrites what active code has read.
package p

import (
	"fmt"
	"math/rand"
	"slices"
	"sort"
	"strings"
	"sync"
)

var X = []float64{0.7, -1.2, 0.4, 1.5}

var (
	mu    sync.Mutex
	log   strings.Builder
	stats map[string]float64
	steps int
)

// State describes the package's variables.
func State() string { return fmt.Sprint(log.String(), stats, steps) }

func forcing(f []float64, step int) {
	var wg sync.WaitGroup
	for i := range f {
		wg.Go(func() { f[i] = float64(step+i) / 7 })
	}
	wg.Wait()
}

func tick(w []float64) {
	steps++
	w[0] += 0.25
}

func step(x, f, w []float64, order []int) {
	mu.Lock()
	defer mu.Unlock()
	for _, i := range order {
		x[i] += f[i] * x[(i+1)%4] * x[order[0]] * w[0] / 3
		stats["last"] = x[i]
	}
	stats["steps"]++
	fmt.Fprintf(&log, "%.3f ", x[0])
}

func F(x []float64) float64 {
	log.Reset()
	stats, steps = map[string]float64{}, 0
	rng, f, w, order := rand.New(rand.NewSource(1)), make([]float64, 4), []float64{1}, []int{0, 1, 2, 3}
	done := make(chan int, 1)
	for n := range 3 {
		forcing(f, n)
		tick(w)
		rng.Shuffle(4, func(i, j int) { order[i], order[j] = order[j], order[i] })
		step(x, f, w, order)
		k := 1
		select {
		case k = <-done:
		default:
			done <- 2
		}
		x[k] *= x[order[1]]
	}
	sort.Slice(order, func(i, j int) bool { return x[order[i]] < x[order[j]] })
	s := x[order[0]] * x[order[1]]
	for _, r := range "ab" {
		s *= x[r-'a']
	}
	for i := range slices.Values(order) {
		steps += i
	}
	sorted := slices.Clone(x)
	sort.Float64s(sorted)
	slices.Reverse(sorted)
	return s + sorted[0]*sorted[2] + slices.Max(x)*slices.Concat(x, sorted)[5]
}
