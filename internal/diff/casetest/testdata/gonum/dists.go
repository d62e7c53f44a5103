package p

import (
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// These functions use gonum's univariate distributions, and the special functions.

type distribution interface {
	LogProb(x float64) float64
	Prob(x float64) float64
	CDF(x float64) float64
	Survival(x float64) float64
	Quantile(p float64) float64
	Mean() float64
	Variance() float64
}

func probe(d distribution, x, p float64) float64 {
	return d.LogProb(x) + d.Prob(x) + 3*d.CDF(x) + d.Survival(x) + d.Quantile(p) + d.Mean()*d.Variance()
}

func Normal(x []float64) float64 {
	return probe(distuv.Normal{Mu: x[0], Sigma: 1 + x[1]}, x[2], 0.5+x[3]) + probe(distuv.LogNormal{Mu: x[4], Sigma: 1 + x[5]}, 1+x[6], 0.5+x[7])
}

func Beta(x []float64) float64 {
	return probe(distuv.Beta{Alpha: 1 + x[0], Beta: 1 + x[1]}, 0.3+x[2], 0.5+x[3])
}

func Gamma(x []float64) float64 {
	return probe(distuv.Gamma{Alpha: 1 + x[0], Beta: 1 + x[1]}, 2+x[2], 0.5+x[3]) + probe(distuv.InverseGamma{Alpha: 3 + x[0], Beta: 1 + x[1]}, 1+x[2], 0.5+x[3]) +
		probe(distuv.ChiSquared{K: 2 + x[4]}, 1+x[5], 0.5+x[6]) + probe(distuv.Chi{K: 1 + x[4]}, 1+x[5], 0.5+x[6])
}

func StudentsT(x []float64) float64 {
	return probe(distuv.StudentsT{Mu: x[0], Sigma: 1 + x[1], Nu: 4 + x[2]}, x[3], 0.5+x[4])
}

func Weibull(x []float64) float64 {
	return probe(distuv.Weibull{K: 1 + x[0], Lambda: 1 + x[1]}, 1+x[2], 0.5+x[3])
}

func Laplace(x []float64) float64 {
	d := distuv.Laplace{Mu: x[0], Scale: 1 + x[1]}
	return probe(d, 1+x[2], 0.5+x[3]) + d.CDF(x[4])
}

func Others(x []float64) (sum float64) {
	for _, d := range []distribution{
		distuv.Exponential{Rate: 1 + x[0]}, distuv.F{D1: 2 + x[0], D2: 6 + x[1]}, distuv.GumbelRight{Mu: x[0], Beta: 1 + x[1]},
		distuv.Logistic{Mu: x[0], S: 1 + x[1]}, distuv.Pareto{Xm: 0.5 + x[0], Alpha: 3 + x[1]}, distuv.Uniform{Min: x[0], Max: 2 + x[1]},
		distuv.NewTriangle(x[0], 4+x[1], 3+x[2], nil),
	} {
		sum += probe(d, 1+x[3], 0.5+x[4])
	}
	return sum
}

func Discrete(x []float64) float64 {
	b, p := distuv.Binomial{N: 5, P: 0.5 + x[0]}, distuv.Poisson{Lambda: 1 + x[1]}
	c := distuv.NewCategorical([]float64{1 + x[2], 2 + x[3], 1}, nil)
	return b.LogProb(2) + b.CDF(2) + p.LogProb(0) + p.CDF(3) + c.LogProb(1) + c.Entropy() + distuv.Bernoulli{P: 0.5 + x[4]}.LogProb(0)
}

func Fit(x []float64) float64 {
	var n distuv.Normal
	n.Fit([]float64{x[0], 1 + x[1], 2 + x[2]}, nil)
	return n.Entropy() + n.Score(nil, x[3])[1]
}

func Special(x []float64) float64 {
	return mathext.Beta(1+x[0], 2+x[1]) + mathext.Lbeta(1+x[2], 1+x[3]) + mathext.MvLgamma(2+x[4], 2) + mathext.Digamma(1+x[5]) +
		mathext.Zeta(2+x[6], 1+x[7]) + mathext.CompleteK(0.5+x[0]) + mathext.EllipticF(x[1], 0.5+x[2])
}

func Airy(x []float64) (sum float64) {
	for _, at := range []float64{-3, -0.5, 0, 1, 3} {
		z := complex(at+x[0], x[1])
		v, slope := mathext.AiryAi(z), mathext.AiryAiDeriv(z)
		sum += blend(real(v), imag(v), real(slope), imag(slope))
	}
	return sum
}
