// Icestream models ice that flows down a valley and floats out to sea, with the
// shallow-shelf equations. It surveys a glacier that has a slippery patch in its
// bed, and finds the gradient of the misfit of one that has none, with respect
// to the friction and the initial thickness.
//
//	adprof run ./examples/icestream
package main

import (
	"flag"
	"fmt"
	"hash/fnv"
	"log"
	"math"
	"slices"
	"time"

	ad "github.com/adprof/adprof/runtime"
)

func main() {
	nx := flag.Int("nx", 40, "cells along the valley")
	ny := flag.Int("ny", 20, "cells across it")
	steps := flag.Int("steps", 80, "time steps, of three months each")
	runs := flag.Int("runs", 1, "times to compute the gradient, on one tape")
	flag.Parse()
	if *nx < 2 || *ny < 2 || *steps < stepsPerSurvey || *runs < 1 {
		log.Fatalf("the model needs at least 2 cells each way, %d steps and 1 run", stepsPerSurvey)
	}

	v := newValley(*nx, *ny)
	logFriction, thickness := v.sample(guessedFriction), v.sample(initialThickness)
	surveys := observe(v, v.sample(trueFriction), thickness, *steps)
	last := surveys[len(surveys)-1]
	fmt.Printf("last survey: surface from %.0f to %.0f m, top speed %.0f m/yr\n", slices.Min(last.surface), slices.Max(last.surface), slices.Max(last.velocity))

	t, digest, cost := ad.NewTape(), fnv.New32a(), 0.0
	for range *runs {
		logFrictionb, thicknessb, start := v.newField(), v.newField(), time.Now()
		cost = MisfitAdj(t, v, logFriction, logFrictionb, thickness, thicknessb, surveys, *steps, 1)
		fmt.Printf("gradient in %.3f s\n", time.Since(start).Seconds())
		digest.Reset()
		fmt.Fprint(digest, logFrictionb, thicknessb)
	}
	fmt.Printf("misfit %.12g, digest of the gradient %08x\n", cost, digest.Sum32())
	fmt.Printf("peak tape %d bytes\n", t.Peak())
}

func initialThickness(x, y float64) float64 { return 1100 - 500*x - 200*x*x - 150*y*y*(1-x) }

func guessedFriction(x, _ float64) float64 { return math.Log(2e4) - 0.5*x }

func trueFriction(x, y float64) float64 {
	return guessedFriction(x, y) - math.Exp(-50*(x-0.45)*(x-0.45)-6*(y-0.2)*(y-0.2))
}
