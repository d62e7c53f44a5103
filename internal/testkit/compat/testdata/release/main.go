//go:build adprof_source

// This program compares two gradients with finite differences.
package main

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"
	"github.com/adprof/adprof/runtime/adtest"

	"example.com/m/hand"
	"example.com/m/model"
)

func x() []float64 { return []float64{0.7, 1.6} }

func main() {
	t := ad.NewTape()
	for range 2 {
		generated, written := make([]float64, 2), make([]float64, 2)
		model.FAdj(t, x(), generated, 1)
		hand.Gradient(t, x(), written)
		fmt.Println(adtest.Compare(model.F, x(), generated, 1e-7), adtest.Compare(hand.F, x(), written, 1e-7))
	}
}
