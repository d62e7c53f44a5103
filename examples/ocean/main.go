// Ocean carries heat, carbon and nutrients round an idealised globe, and finds
// how the carbon that it takes from the air depends on the surface temperature
// at each point.
//
//	adprof run ./examples/ocean
package main

import (
	"flag"
	"fmt"
	"hash/fnv"
	"log"
	"time"

	ad "github.com/adprof/adprof/runtime"
)

func main() {
	nx := flag.Int("nx", 128, "cells round the globe")
	ny := flag.Int("ny", 64, "cells from south to north")
	nz := flag.Int("nz", 15, "levels")
	steps := flag.Int("steps", 10, "time steps, of twelve hours each")
	runs := flag.Int("runs", 1, "times to compute the gradient, on one tape")
	flag.Parse()
	if min(*nx, *ny, *nz) < 4 || *steps < 1 || *runs < 1 {
		log.Fatal("the model needs at least 4 cells each way, 1 step and 1 run")
	}

	g := newGrid(*nx, *ny, *nz)
	flow, temperature, sensitivity := newCirculation(g), g.sample(meanTemperature)[:g.columns()], make([]float64, g.columns())
	t, uptake := ad.NewTape(), 0.0
	for range *runs {
		clear(sensitivity)
		start := time.Now()
		uptake = UptakeAdj(t, g, flow, temperature, sensitivity, *steps, 1)
		fmt.Printf("gradient in %.3f s\n", time.Since(start).Seconds())
	}
	digest, total := fnv.New32a(), 0.0
	fmt.Fprint(digest, sensitivity)
	for _, s := range sensitivity {
		total += s
	}
	fmt.Printf("uptake %.12g Tg of carbon, digest of the gradient %08x\n", uptake, digest.Sum32())
	fmt.Printf("a warmer surface changes it by %.4g Tg per degree\n", total)
	fmt.Printf("peak tape %d bytes\n", t.Peak())
	if err := t.Close(); err != nil {
		log.Fatal(err)
	}
}
