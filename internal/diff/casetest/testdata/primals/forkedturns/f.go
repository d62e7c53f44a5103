// Package p has loops that only read a variable, which another goroutine changes between their steps.
package p

import (
	"math"
	"sync"
)

var X = []float64{0.3, 1.7, 0.9, -0.4}

type state struct {
	gain  float64
	index int
	u     []float64
}

func listen(s *state, out *float64, start <-chan int, done chan<- bool) {
	for range 4 {
		<-start
		for range 3 {
			*out += s.gain * math.Sin(s.u[s.index])
		}
		done <- true
	}
}

func relay(x []float64) float64 {
	s, outs := &state{x[0], 0, x}, make([]float64, 2)
	starts, done := [2]chan int{make(chan int), make(chan int)}, make(chan bool)
	for i := range outs {
		go listen(s, &outs[i], starts[i], done)
	}
	for step := range 4 {
		starts[0] <- step
		starts[1] <- step
		<-done
		<-done
		s.gain, s.index = math.Cos(s.gain*outs[0]+outs[1]), 3-step
		s.u = []float64{s.u[1], s.u[2] * s.gain, s.u[3], s.u[0]}
	}
	return s.gain * outs[1]
}

// Two goroutines hand a token to and fro, and each reads what the other has written.
func rally(x []float64) float64 {
	values, turns := []float64{x[0], x[1]}, [2]chan bool{make(chan bool, 1), make(chan bool, 1)}
	var wg sync.WaitGroup
	for i := range values {
		mine, other := &values[i], &values[1-i]
		wg.Go(func() {
			sum := 0.0
			for range 3 {
				<-turns[i]
				sum += *other * x[2]
				*mine = math.Sin(sum)
				turns[1-i] <- true
			}
		})
	}
	turns[0] <- true
	wg.Wait()
	return values[0] * values[1]
}

func F(x []float64) float64 { return relay(x) + rally(x) }
