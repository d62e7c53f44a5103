// Package gp is the likelihood of a Gaussian process, written with gonum's matrices. Its gradient
// holds code derived from gonum's, so it is not in the repository. Generate it, and then run the fit:
//
//	go generate ./examples/gp && go run examples/gp/fit.go
package gp

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

//go:generate go run github.com/adprof/adprof/cmd/adprof diff --profile=false --default-nocheckpoint --head Surprise(Surprise)/(logParams) .

// Surprise is the negative log likelihood of the values y at the points x, under a Gaussian process with a
// squared-exponential kernel. Its length, amplitude and noise are given by their logarithms, which keeps them positive.
func Surprise(logParams, x []float64, y *mat.VecDense) float64 {
	length, amplitude, noise := math.Exp(logParams[0]), math.Exp(logParams[1]), math.Exp(logParams[2])
	n := len(x)
	covariance := mat.NewSymDense(n, nil)
	for i := range n {
		covariance.SetSym(i, i, amplitude*amplitude+noise*noise)
		for j := range i {
			d := (x[i] - x[j]) / length
			covariance.SetSym(i, j, amplitude*amplitude*math.Exp(-d*d/2))
		}
	}
	var factors mat.Cholesky
	var weights mat.VecDense
	if !factors.Factorize(covariance) || factors.SolveVecTo(&weights, y) != nil {
		return math.Inf(1)
	}
	return (mat.Dot(y, &weights) + factors.LogDet() + float64(n)*math.Log(2*math.Pi)) / 2
}
