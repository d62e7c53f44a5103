// Shallowwater recovers the initial state of a 2-D shallow-water model from
// observations of its depth, by steepest descent with a hand-written adjoint.
//
//	adprof run ./examples/shallowwater
package main

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	ad "github.com/adprof/adprof/runtime"
)

func main() {
	n := flag.Int("n", 64, "cells along each side")
	count := flag.Int("observations", 12, "observations, ten time steps apart")
	iterations := flag.Int("iterations", 6, "steps of the descent")
	flag.Parse()

	m, truth := newModel(*n), mound(*n, 0.1)
	observed := m.observe(truth.clone(), *count)
	guess, t, digest := mound(*n, 0), ad.NewTape(), fnv.New32a()
	for i := range *iterations {
		gradient := newState(*n * *n)
		cost := m.gradient(t, guess.clone(), gradient, observed)
		fmt.Printf("iteration %d: misfit %8.4f, error in the initial depth %.4f\n", i, cost, math.Sqrt(2*misfit(guess.h, truth.h)))
		fmt.Fprint(digest, gradient)
		// Waves keep their energy, so the misfit's curvature is at most about the number of observations.
		advance(guess, guess, gradient, -1/float64(*count))
	}
	fmt.Printf("peak tape %d bytes, digest of the gradients %08x\n", t.Peak(), digest.Sum32())
}

// mound returns water at rest, level but for a mound of the given height.
func mound(n int, height float64) state {
	s, bottom := newState(n*n), newModel(n).bottom
	for c := range s.h {
		x, y := float64(c%n)/float64(n)-0.4, float64(c/n)/float64(n)-0.6
		s.h[c] = 1 - bottom[c] + height*math.Exp(-80*(x*x+y*y))
	}
	return s
}

func (m *model) observe(s state, count int) [][]float64 {
	observed := make([][]float64, count)
	for k := range observed {
		m.forecast(s)
		observed[k] = slices.Clone(s.h)
	}
	return observed
}

func (s state) clone() state { return state{slices.Clone(s.h), slices.Clone(s.u), slices.Clone(s.v)} }
