// This program times the gradients of gonum's Mul and Solve.
package main

import (
	"log"
	"math/rand/v2"
	"runtime"
	"time"

	"gonum.org/v1/gonum/mat"

	"example.com/m/ratio"
	ad "github.com/adprof/adprof/runtime"
)

const n = 300

// Mul sums the elements of a product.
func Mul(a, b *mat.Dense) float64 {
	var c mat.Dense
	c.Mul(a, b)
	return mat.Sum(&c)
}

// Solve sums the elements of a solution.
func Solve(a, b *mat.Dense) float64 {
	var x mat.Dense
	if err := x.Solve(a, b); err != nil {
		log.Fatal(err)
	}
	return mat.Sum(&x)
}

// random returns a matrix without zeros, which gonum's kernels would skip.
func random(columns int) *mat.Dense {
	m := mat.NewDense(n, columns, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return rand.NormFloat64() }, m)
	return m
}

func row(what, target string, columns int, f func(a, b *mat.Dense) float64, adjoint func(t *ad.Tape, a, ab, b, bb *mat.Dense, seed float64) float64) {
	t, a, ab, b, bb := ad.NewTape(), random(n), random(n), random(columns), random(columns)
	gradient, primal := ratio.Times(func() { adjoint(t, a, ab, b, bb, 1) }, func() { f(a, b) }, 4*time.Second)
	ratio.Print("gradient / primal, gonum's "+what, target, gradient, primal)
}

func main() {
	// Gonum spreads a product over the cores, so with more than one the figures would mostly show what else is running.
	runtime.GOMAXPROCS(1)
	row("`Mul`, n = 300", "3.3", n, Mul, MulAdj)
	row("`Solve`, n = 300", "1.5", 1, Solve, SolveAdj)
	row("`Solve`, with 300 right-hand sides", "", n, Solve, SolveAdj)
}
