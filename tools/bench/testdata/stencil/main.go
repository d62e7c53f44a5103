// This program checks the gradient of a stencil. Given the name of its schedule, it then times that on one core and on two.
package main

import (
	"log"
	"math"
	"os"
	"runtime"
	"slices"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ratio"
)

func main() {
	t, x := ad.NewTape(), make([]float64, n*n)
	for i := range x {
		x[i] = math.Sin(float64(i/n)/40) * math.Cos(float64(i%n)/30)
	}
	gradientOn := func(cores int, xb []float64) func() {
		return func() {
			runtime.GOMAXPROCS(cores)
			clear(xb)
			misfitAdj(t, x, xb, 1)
		}
	}
	one, two := make([]float64, len(x)), make([]float64, len(x))
	gradientOn(1, one)()
	if check(x, one); len(os.Args) == 1 {
		return
	}
	ratio.Row("gradient of a stencil on 1 core / on 2, "+os.Args[1], "at least 1.5", gradientOn(1, one), gradientOn(2, two))
	// The primal shows how much this machine can gain from its second core.
	primalOn := func(cores int) func() { return func() { runtime.GOMAXPROCS(cores); misfit(x) } }
	ratio.Row("its primal on 1 core / on 2, just afterwards", "", primalOn(1), primalOn(2))
	if !slices.Equal(one, two) {
		log.Fatal("the gradient depends on the number of cores")
	}
}

// check compares the slope along x with a finite difference.
func check(x, xb []float64) {
	const h = 1e-5
	up, down, slope := make([]float64, len(x)), make([]float64, len(x)), 0.0
	for i, v := range x {
		up[i], down[i], slope = v*(1+h), v*(1-h), slope+v*xb[i]
	}
	if want := (misfit(up) - misfit(down)) / (2 * h); !(math.Abs(slope-want) <= 1e-6*math.Abs(want)) {
		log.Fatalf("the slope is %g, and finite differences give %g", slope, want)
	}
}
