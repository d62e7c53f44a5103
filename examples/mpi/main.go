//go:build mpi

// Mpi lets an alloy separate on a grid that is split over the ranks of an MPI job,
// and finds how its final impurity depends on the initial mixture in each cell.
// It needs Open MPI and the build tag mpi; docs/mpi.md explains it.
//
//	go build -tags mpi -o alloy ./examples/mpi && mpirun -n 4 ./alloy
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"os"

	ad "github.com/adprof/adprof/runtime"
)

// mixture returns the initial phase in some rows of the grid.
func mixture(width, first, end int) (phase []float64) {
	for c := first * width; c < end*width; c++ {
		x, y := float64(c%width), float64(c/width)
		phase = append(phase, 0.1+0.4*math.Sin(0.3*x+math.Cos(0.2*y))*math.Cos(0.4*y))
	}
	return phase
}

func main() {
	nx := flag.Int("nx", 256, "cells in a row")
	ny := flag.Int("ny", 250, "rows, which the ranks share out")
	steps := flag.Int("steps", 60, "time steps")
	out := flag.String("o", "", "write each rank's results to `file`.<rank>, as JSON")
	flag.Parse()
	rank, ranks := join()
	if *nx < 1 || *ny < ranks || *steps < 1 {
		log.Fatal("the model needs at least 1 column, 1 row for each rank and 1 step")
	}

	first, end := *ny*rank/ranks, *ny*(rank+1)/ranks
	s, initial := strip{width: *nx, rows: end - first, cells: *nx * *ny}, mixture(*nx, first, end)
	// Every rank returns the impurity, but it is to count only once.
	seed := 0.0
	if rank == 0 {
		seed = 1
	}
	t, gradient := ad.NewTape(), make([]float64, len(initial))
	impurity := ImpurityAdj(t, s, initial, gradient, *steps, seed)

	squares := 0.0
	for _, g := range gradient {
		squares += g * g
	}
	if norm := math.Sqrt(globalSum(squares)); rank == 0 {
		fmt.Printf("impurity %.12g, norm of the gradient %.12g\n", impurity, norm)
	}
	fmt.Printf("rank %d: rows %d to %d, peak tape %d bytes\n", rank, first, end-1, t.Peak())
	if *out != "" {
		results, err := json.Marshal(map[string]any{"impurity": impurity, "initial": initial, "gradient": gradient, "peak": t.Peak()})
		if err == nil {
			err = os.WriteFile(fmt.Sprint(*out, ".", rank), results, 0o666)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	leave()
}
