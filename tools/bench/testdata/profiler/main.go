// This program prints the least time of a gradient of F, which the benchmark writes.
package main

import (
	"fmt"

	ad "github.com/adprof/adprof/runtime"

	"example.com/m/ratio"
)

// $AD CHECKPOINT
func blend(a, b float64) float64 { return a*(1-b) + b*b }

func main() {
	t := ad.NewTape()
	fmt.Println(ratio.Best(func() { FAdj(t, []float64{0.1, 0.2, 0.3, 0.4}, make([]float64, 4), 1) }))
}
