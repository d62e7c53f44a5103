// Package p has pools of workers that live within a call.
package p

import (
	"context"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"
)

var X = []float64{0.3, 1.7, 0.9, -0.4, 0.5, 1.1}

type job struct {
	index int
	start float64
}

type result struct {
	index int
	value float64
}

func solve(u []float64, work []float64, j job) float64 {
	for i := range work {
		work[i] = math.Sin(j.start * u[i])
	}
	return work[0] * work[j.index%len(work)]
}

func ensemble(u []float64) float64 {
	jobs, results := make(chan job), make(chan result, 2)
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			work := make([]float64, len(u))
			for j := range jobs {
				results <- result{j.index, solve(u, work, j)}
			}
		})
	}
	go func() {
		defer close(jobs)
		for i := range 10 {
			jobs <- job{i, u[i%len(u)] * float64(i)}
		}
	}()
	go func() {
		wg.Wait()
		close(results)
	}()
	values := make([]float64, 10)
	for r := range results {
		values[r.index] = r.value
	}
	s := 0.0
	for _, v := range values {
		s = 0.9*s + v
	}
	return s
}

type pool struct {
	tasks chan func()
	busy  sync.WaitGroup
}

func newPool(workers int) *pool {
	p := &pool{tasks: make(chan func(), 4)}
	for range workers {
		go p.work()
	}
	return p
}

func (p *pool) work() {
	for task := range p.tasks {
		task()
		p.busy.Done()
	}
}

func (p *pool) each(n int, f func(int)) {
	p.busy.Add(n)
	for i := range n {
		p.tasks <- func() { f(i) }
	}
	p.busy.Wait()
}

func normalize(u []float64) {
	s := 0.0
	for _, v := range u {
		s += v * v
	}
	for i := range u {
		u[i] /= math.Sqrt(s)
	}
}

func simulate(u []float64) {
	p, next := newPool(2), make([]float64, len(u))
	defer close(p.tasks)
	for range 3 {
		p.each(len(u), func(i int) { next[i] = u[i] + math.Cos(u[(i+1)%len(u)]*u[0]) })
		copy(u, next)
		normalize(u)
	}
}

func limited(u []float64) ([]float64, error) {
	g, ctx := errgroup.WithContext(context.Background())
	g.SetLimit(2)
	var mu sync.RWMutex
	out := make([]float64, len(u))
	for i := range u {
		g.Go(func() error {
			select {
			case <-ctx.Done():
				return ctx.Err()
			default:
			}
			mu.RLock()
			v := u[i] * u[0]
			mu.RUnlock()
			out[i] = math.Exp(v)
			return nil
		})
	}
	return out, g.Wait()
}

func race(a, b float64) (s float64) {
	left, right := make(chan float64), make(chan [2]float64)
	go func() { left <- a * b }()
	go func() { right <- [2]float64{a, b * b} }()
	for range 2 {
		select {
		case v := <-left:
			s += v * v
		case v, ok := <-right:
			if !ok {
				break
			}
			s += v[0] * v[1]
		}
	}
	return s
}

func F(x []float64) float64 {
	u := append([]float64(nil), x...)
	simulate(u)
	s := ensemble(u)
	simulate(u)
	out, err := limited(u)
	if err != nil {
		panic(err)
	}
	return s*out[2] + out[5] + race(u[1], x[0])
}
