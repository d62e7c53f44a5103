// Check compares the gradient of one function with finite differences, and prints what is wrong.
package main

import (
	"fmt"
	"os"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"
)

type head struct {
	f       func(x []float64) float64
	adjoint func(t *ad.Tape, x, xb []float64, seed float64) float64
}

var points = map[string][]float64{"origin": make([]float64, 9), "nearby": {0.11, 0.05, 0.13, 0.02, 0.07, 0.17, 0.03, 0.19, 0.09}}

type printer struct{}

func (printer) Helper()           {}
func (printer) Error(args ...any) { fmt.Println(args...) }

func main() {
	defer func() {
		if r := recover(); r != nil {
			fmt.Println("panic:", r)
		}
	}()
	h := heads[os.Args[1]]
	adtest.Check(printer{}, h.f, h.adjoint, points[os.Args[2]])
}
