//go:build ignore

// Fit fits a Gaussian process to noisy samples of a sine, with gonum's L-BFGS.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/adprof/adprof/examples/gp"
	ad "github.com/adprof/adprof/runtime"
)

const trueNoise = 0.1

func sample(n int) (x []float64, y *mat.VecDense) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y = make([]float64, n), mat.NewVecDense(n, nil)
	for i := range x {
		x[i] = 10 * random.Float64()
		y.SetVec(i, math.Sin(x[i])+trueNoise*random.NormFloat64())
	}
	return x, y
}

func fit(x []float64, y *mat.VecDense) (*optimize.Result, error) {
	t := ad.NewTape()
	problem := optimize.Problem{
		Func: func(logParams []float64) float64 { return gp.Surprise(logParams, x, y) },
		Grad: func(gradient, logParams []float64) {
			clear(gradient)
			gp.SurpriseAdj(t, logParams, gradient, x, y, 1)
		},
	}
	return optimize.Minimize(problem, []float64{0, 0, -1}, &optimize.Settings{GradientThreshold: 1e-4}, &optimize.LBFGS{})
}

func main() {
	result, err := fit(sample(100))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("negative log likelihood %.3f after %d gradients\n", result.F, result.GradEvaluations)
	fmt.Printf("length %.3f, amplitude %.3f, noise %.3f (true %.3f)\n", math.Exp(result.X[0]), math.Exp(result.X[1]), math.Exp(result.X[2]), trueNoise)
}
