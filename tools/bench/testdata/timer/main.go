// This program prints the seconds that the gradient and the primal of each kernel take, once it
// has checked the gradient by finite differences. With an argument it runs each once, for a profile.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"time"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ratio"
)

type kernel struct {
	name     string
	x        []float64
	primal   func(x []float64) float64
	gradient func(t *ad.Tape, x, xb []float64, seed float64) float64
}

var sink float64

func main() {
	for _, k := range kernels {
		t, xb := ad.NewTape(), make([]float64, len(k.x))
		k.gradient(t, k.x, xb, 1)
		if k.check(xb); len(os.Args) == 1 {
			fmt.Println(ratio.Times(func() { sink = k.gradient(t, k.x, xb, 1) }, func() { sink = k.primal(k.x) }, time.Second))
		}
		t.Close()
	}
}

func (k kernel) check(xb []float64) {
	const h = 1e-7
	up, down, slope, size := make([]float64, len(xb)), make([]float64, len(xb)), 0.0, 0.0
	for i, x := range k.x {
		d := math.Cos(float64(i))
		up[i], down[i], slope, size = x+h*d, x-h*d, slope+xb[i]*d, size+math.Abs(xb[i]*d)
	}
	if want := (k.primal(up) - k.primal(down)) / (2 * h); !(math.Abs(slope-want) <= 1e-4*size) {
		log.Fatalf("%s: the slope is %g, and finite differences give %g", k.name, slope, want)
	}
}
