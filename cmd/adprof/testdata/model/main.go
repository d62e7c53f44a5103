package main

import (
	"fmt"
	"slices"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ice"
)

func main() {
	t, ones := ad.NewTape(), func() []float64 { return slices.Repeat([]float64{1}, 100) }
	for range 2 {
		ub := ones()
		ice.Gradient(t, ones(), ub, ones())
		fmt.Println("gradient", ub[0])
	}
	fmt.Println("peak", t.Peak())
}
