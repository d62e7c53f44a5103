// Fit recovers the rates of a predator-prey model from its censuses, with
// gonum's L-BFGS and a gradient that adprof diff writes.
//
//	go generate ./examples/fit && go run ./examples/fit
package main

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	ad "github.com/adprof/adprof/runtime"
)

var truth = []float64{0.55, 0.28, 0.8, 0.26}

func logs(rates []float64) []float64 {
	logRates := make([]float64, len(rates))
	for i, r := range rates {
		logRates[i] = math.Log(r)
	}
	return logRates
}

func fit(observed []census) (*optimize.Result, error) {
	t := ad.NewTape()
	problem := optimize.Problem{
		Func: func(x []float64) float64 { return Misfit(x, observed) },
		Grad: func(gradient, x []float64) {
			clear(gradient)
			MisfitAdj(t, x, gradient, observed, 1)
		},
	}
	return optimize.Minimize(problem, logs([]float64{0.5, 0.3, 0.7, 0.3}), &optimize.Settings{GradientThreshold: 1e-8}, &optimize.LBFGS{})
}

func main() {
	result, err := fit(simulate(logs(truth), 12))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("misfit %.1e after %d gradients\n", result.F, result.GradEvaluations)
	for i, name := range []string{"birth", "predation", "death", "growth"} {
		fmt.Printf("%-10s fitted %.6f, true %.6f\n", name, math.Exp(result.X[i]), truth[i])
	}
}
