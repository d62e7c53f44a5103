package main

import "sync"

const n, steps, workers = 512, 20, 2

// step advances nonlinear diffusion on an n by n grid. Each goroutine takes a band of rows.
func step(next, u []float64) {
	var wg sync.WaitGroup
	for w := range workers {
		wg.Go(func() {
			for i := 1 + w*(n-2)/workers; i < 1+(w+1)*(n-2)/workers; i++ {
				for j := 1; j < n-1; j++ {
					at := i*n + j
					laplacian := u[at-n] + u[at+n] + u[at-1] + u[at+1] - 4*u[at]
					next[at] = u[at] + 0.1*(1+u[at]*u[at])*laplacian
				}
			}
		})
	}
	wg.Wait()
}

func misfit(initial []float64) (sum float64) {
	u, next := make([]float64, n*n), make([]float64, n*n)
	copy(u, initial)
	for range steps {
		step(next, u)
		u, next = next, u
	}
	for _, v := range u {
		sum += v * v
	}
	return sum
}
